// Applying a pipe's output to an empty table must give what the same SQL gives on the source table.
import { describe, expect, test } from "vitest";
import { duck } from "../../../test/support/duckdb.ts";
import { type Random, seeded } from "../../../test/support/random.ts";
import { lines } from "../../../test/support/run.ts";
import { MAIN_SINKS, rowsOf } from "./targets/index.ts";

type Style = "whole" | "key-only" | "toast" | "mongodb";

/** Debezium's messages for random changes, and the same changes in SQL. */
function history(random: Random, style: Style): { messages: object[]; statements: string[] } {
  const table = new Map();
  const messages = [];
  const statements = [];
  const source =
    style === "mongodb" ? { connector: "mongodb", collection: "s" } : { connector: "postgresql", table: "s" };
  for (let step = 0; step < 400; step++) {
    const id = 1 + random.below(25);
    const before = table.get(id);
    const keepsNote = before !== undefined && random.chance(0.5);
    const after =
      before && random.chance(0.3)
        ? undefined
        : { id, code: `c${step}`, n: random.below(10) - 3, note: keepsNote ? before.note : `note ${step}` };
    statements.push(
      `DELETE FROM s WHERE id = ${id}`,
      ...(after ? [`INSERT INTO s VALUES (${id}, '${after.code}', ${after.n}, '${after.note}')`] : []),
    );
    table.set(id, after);
    const op = after ? (before ? "u" : "c") : "d";
    if (style === "mongodb")
      messages.push({
        op,
        source,
        before: after ? null : JSON.stringify({ _id: id, id }),
        after: after ? JSON.stringify({ _id: id, ...after }) : null,
      });
    else if (style === "whole") messages.push({ op, source, before: before ?? null, after: after ?? null });
    else {
      const sent = after && style === "toast" && keepsNote ? { ...after, note: "__debezium_unavailable_value" } : after;
      messages.push({ op, source, before: after ? null : { id, code: "", n: 0, note: null }, after: sent ?? null });
    }
  }
  return { messages, statements };
}

const BY_ID = [
  "k BIGINT NOT NULL, twice INT, loud VARCHAR(20)",
  "{k: .id, twice: (.n * 2), loud: (.note | ascii_upcase)}",
  "SELECT id, n * 2, upper(note) FROM s",
];
const BY_CODE = ["k VARCHAR(9) NOT NULL, n INT", "{k: .code, n}", "SELECT code, n FROM s"];

const CASES: [style: Style, filters: boolean, shape: string[]][] = [
  ["whole", true, BY_ID],
  ["whole", true, BY_CODE],
  ["key-only", true, BY_ID],
  ["toast", false, BY_ID],
  ["mongodb", true, BY_ID],
];

let trials = 0;

describe.for(MAIN_SINKS.map(([name, kind], at) => [name, kind, at]))("the law, into %s", ([, { start }, at]) => {
  // `npm run soak` gives each sink every case. Otherwise each gets a different three.
  test.for(CASES.filter((_, index) => process.env.CDC_TEST_FAULTS || (index + at) % CASES.length < 3))(
    "holds for %s changes (filtered: %s) into %s",
    async ([style, filters, [columns, program, query]]) => {
      const target = await start();
      // Each case meets small batches, a large one, and a large one that is spilled, by turns from sink to sink.
      const seed = ++trials;
      const flush = ["--flush-rows 61", "--flush-rows 1000", "--flush-rows 1000 --spill-bytes 4KiB"][seed % 3];
      const { messages, statements } = history(seeded(seed), style);
      await target.create(`t${seed}`, columns, "k");
      const stages = filters
        ? `cdc-filter '.n > -2' | cdc-map -e 'select(.n != 4) | ${program}'`
        : `cdc-map -e '${program}'`;
      await target.shell.out(
        `cdc-read file --key id | ${stages} | ${target.load} --table t${seed} ${target.flags("k", style === "toast")} ${flush}`,
        lines(...messages),
      );
      const judged = await duck(
        ":memory:",
        "CREATE TABLE s (id INT, code TEXT, n INT, note TEXT)",
        statements.join(";"),
        query + (filters ? " WHERE n > -2 AND n <> 4" : ""),
      );
      expect(await rowsOf(target, `t${seed}`, "k")).toEqual(judged.map((row) => row.join("|")).sort());
      expect(judged.length).toBeGreaterThan(5);
    },
  );
});
