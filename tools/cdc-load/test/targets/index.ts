// Every sink, as the shared suites see it. A new sink is one entry in databases.ts or logs.ts.
import { canRun } from "../../../../test/support/needs.ts";
import { DATABASES } from "./databases.ts";
import { LOGS } from "./logs.ts";
import type { Kind } from "./target.ts";

export { type Kind, rowsOf, shared, type Target, type Values } from "./target.ts";

async function runnable(kinds: Kind[]): Promise<[string, Kind][]> {
  const problems = await Promise.all(kinds.map(({ problem }) => problem()));
  return kinds.flatMap((kind, at) =>
    canRun(`the tests of cdc-load ${kind.name}`, problems[at]) ? [[kind.name, kind]] : [],
  );
}

const isMain = ([, { isVariant }]: [string, Kind]): boolean => !isVariant || process.env.CDC_TEST_FAULTS !== undefined;
const databases = await runnable(DATABASES);

export const ALL_SINKS = [...databases, ...(await runnable(LOGS))];
export const MAIN_SINKS = ALL_SINKS.filter(isMain);
export const TABLE_SINKS = databases.filter(isMain);
