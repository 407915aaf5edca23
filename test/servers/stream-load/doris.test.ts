// The simulator's Doris dialect is held to what Doris' own client sends and expects.
import { fileURLToPath } from "node:url";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { canRun } from "../../support/needs.ts";
import { lines, Shell } from "../../support/run.ts";
import { BRIEFLY, javaWith } from "../maven.ts";
import { type Simulator, startSimulator } from "./index.ts";

const jars = await javaWith("doris-client", [
  "org.apache.doris:flink-doris-connector-1.20:25.0.0",
  "org.apache.flink:flink-core:1.20.3",
  "org.slf4j:slf4j-nop:1.7.36",
]);

describe.runIf(canRun("the simulator's test with Doris' Java client", jars.problem))("Doris' Java client", () => {
  let simulator: Simulator;
  beforeEach(async () => {
    simulator = await startSimulator({ isDoris: true });
    simulator.sql('CREATE TABLE t (id BIGINT, total DECIMAL(18,2), note VARCHAR(6) DEFAULT "none") UNIQUE KEY(id)');
  });
  afterEach(() => simulator.stop());

  const CHECK = fileURLToPath(new URL("DorisClient.java", import.meta.url));
  const load = (args: string, ...rows: string[]) =>
    new Shell({ ...simulator.env, CLASSPATH: jars.path, CHECK }).out(
      `java ${BRIEFLY} "$CHECK" ${args}`,
      lines(...rows),
    );

  test("upserts, updates in part and deletes, and is told of a label that is taken", async () => {
    const rows = ['{"id":9007199254740993,"total":"12.50","note":"é"}', '{"id":2,"total":1}', '{"id":3,"total":1}'];
    expect(await load("a plain num_as_string=true", ...rows)).toMatch(/^Success/);
    expect(await load("b plain", '{"id":2,"__DORIS_DELETE_SIGN__":1}')).toMatch(/^Success/);
    expect(await load("c plain partial_columns=true columns=id,note", '{"id":3,"note":"new"}')).toMatch(/^Success/);
    expect(await load("a plain", ...rows)).toMatch(/^Label Already Exists FINISHED/);
    expect(simulator.sql("SELECT * FROM t").sort().reverse()).toEqual([
      ["9007199254740993", "12.50", "é"],
      ["3", "1.00", "new"],
    ]);
  });

  test("rolls back a load of two phases, and is told of filtered rows", async () => {
    expect(await load("a abort", '{"id":1}')).toMatch(/^Success/);
    expect(await load("b plain strict_mode=true", '{"id":1,"note":"far too long"}')).toMatch(
      /^Fail .*DATA_QUALITY_ERROR/,
    );
    expect([...simulator.database.labels.values()].map(({ state }) => state)).toEqual(["ABORTED", "ABORTED"]);
    expect(simulator.sql("SELECT * FROM t")).toEqual([]);
  });
});
