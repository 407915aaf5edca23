import { describe, expect, test } from "vitest";
import { parseLines } from "../../../test/support/run.ts";
import { SnapshotProgress } from "../src/capture/progress.ts";
import { ALL, ARE_RUNNABLE, databaseOn } from "./databases.ts";

describe.runIf(ARE_RUNNABLE).for(ALL.slice(0, 2))("a table of %s with a dot in its name", (name) => {
  test("is quoted in the lines, and can be named with or without the quotes", async () => {
    const { shell, read, schema } = await databaseOn(
      name,
      `CREATE TABLE "eu.orders" (id int PRIMARY KEY); INSERT INTO "eu.orders" VALUES (1);
      CREATE TABLE orders (id int PRIMARY KEY); INSERT INTO orders VALUES (2)`,
    );
    const quoted = `${schema}."eu.orders"`;
    for (const flags of [
      `--until latest --tables '${quoted}'`,
      `--until latest --tables '${schema}.eu.orders'`,
      `--until latest --table '${quoted}'`,
      `--cursor id --table '${quoted}'`,
      "--cursor id --table eu.orders",
    ])
      expect(parseLines(await shell.out(`${read} ${flags}`))).toMatchObject([{ _cdc: { table: quoted }, id: 1 }]);
  });
});

test.for(["", "16390"])("progress that was stored under an unquoted name goes on, with the id '%s'", (id) => {
  const copied = JSON.stringify({ id, upTo: { columns: ["id"], values: ["7"] } });
  const progress = new SnapshotProgress(new Map([["table/shop.eu.orders", copied]]));
  progress.list([{ schema: "shop", bare: "eu.orders", id }], true);
  expect(Object.fromEntries(progress.takeChangedPositions())).toEqual({
    "table/shop.eu.orders": null,
    'table/shop."eu.orders"': copied,
  });
});
