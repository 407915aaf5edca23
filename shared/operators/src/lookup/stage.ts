import { FIRST_CONTACT_MS, quote, Retry, UsageError } from "@cdc/base";
import type { Field } from "@cdc/lines";
import { assertColumns, type LookupTable } from "@cdc/sql";
import type { Stage } from "@cdc/stage";
import { UTC, type Zone } from "@cdc/values";
import type { Operator, OperatorContext } from "../keyed/operator.ts";
import { DEFAULT_MEMORY_BYTES, type StatefulOptions } from "../keyed/options.ts";
import { statefulStage } from "../keyed/stage.ts";
import { LookupCache } from "./cache.ts";
import { Enricher } from "./enricher.ts";

const DEFAULT_CACHE_MS = 60_000;
/** The part of the stage's memory that cached answers may take. */
const CACHE_FRACTION = 0.25;

/** A field of the row, and the column of the table that it is compared with. */
export interface FieldColumn {
  readonly field: Field;
  readonly column: string;
}

export interface LookupOptions extends StatefulOptions {
  /** The key, in the order in which the table's `find` takes its values. */
  readonly on: readonly FieldColumn[];
  /** The columns to add, each with its name in the output. By default all but those of the key are added. */
  readonly columns?: readonly (readonly [column: string, name: string])[];
  /** Of several versions of a key, the last whose column is not after the row's field is taken. */
  readonly asOf?: FieldColumn;
  /** The zone of wall-clock times in `asOf`. The default is UTC. */
  readonly zone?: Zone;
  /** Whether a row without a match is dropped. By default it gets nulls. */
  readonly isInner?: boolean;
  /** Whether a key that the table lacks is inserted into it. The default is false. */
  readonly insertsMissing?: boolean;
  /** Whether every row is taken as new, and none is remembered. The default is false. */
  readonly isAppendOnly?: boolean;
  /** How long an answer is used. The default is a minute. */
  readonly cacheMs?: number;
  /** How long a table that cannot be reached is tried again. By default it is not. */
  readonly retryForMs?: number;
}

/** The stage of `cdc-join lookup`. It opens the table when the first rows come, and closes it at the end. */
export function lookupStage(table: LookupTable, options: LookupOptions): Stage {
  const { on, columns: named = [], zone = UTC, memoryBytes = DEFAULT_MEMORY_BYTES } = options;
  const { isInner = false, insertsMissing = false, isAppendOnly = false } = options;
  const { cacheMs = DEFAULT_CACHE_MS, retryForMs = 0 } = options;
  if (on.length === 0) throw new UsageError("name what to look for with --on");
  if (insertsMissing && table.insert === undefined)
    throw new UsageError("--insert-missing needs a database, not a file");
  const twice = named.find(([, name], at) => named.findIndex(([, other]) => other === name) < at);
  if (twice !== undefined) throw new UsageError(`--columns gives the name ${quote(twice[1])} twice`);
  const fields = on.map(({ field }) => field);
  const asOf = options.asOf && { ...options.asOf, zone };
  const shape = { "the tool": "cdc-join lookup", "--append-only": String(isAppendOnly) };

  const openColumns = async (retry: Retry): Promise<typeof named> => {
    try {
      const all = await retry.call(() => table.open(), FIRST_CONTACT_MS);
      assertColumns([...named.map(([column]) => column), ...(asOf ? [asOf.column] : [])], all, "the table");
      if (named.length > 0) return named;
      return all.filter((name) => !on.some(({ column }) => column === name)).map((name) => [name, name]);
    } catch (thrown) {
      table.close();
      throw thrown;
    }
  };

  return {
    start(stageContext) {
      const retry = new Retry(retryForMs, (message) => stageContext.io.warn(message));
      // All partitions of one run share the cache.
      let cache: LookupCache | undefined;
      const start = async (context: OperatorContext): Promise<Operator> => {
        const columns = await openColumns(retry);
        const inserts = insertsMissing && !context.isDry;
        cache ??= new LookupCache(table, {
          lifetimeMs: cacheMs,
          maxBytes: CACHE_FRACTION * memoryBytes,
          retry,
          inserts,
        });
        const enriching = { fields, columns, asOf, isInner, inserts: insertsMissing, isAppendOnly };
        return Object.assign(new Enricher(enriching, cache, context), { close: () => table.close() });
      };
      return statefulStage({ shape, start }, options).start(stageContext);
    },
  };
}
