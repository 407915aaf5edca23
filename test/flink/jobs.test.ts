// The examples and Flink SQL read the same topics. docs/flink.md lists the differences that are allowed for here.
import { writeFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { isNumber, toDecimal } from "../../shared/values/src/json/number.ts";
import { parse } from "../../shared/values/src/json/parse.ts";
import { stringify, textOf } from "../../shared/values/src/json/stringify.ts";
import { useKafka } from "../../tools/cdc-read/test/kafka-support.ts";
import { BRIEFLY } from "../servers/maven.ts";
import { canRun } from "../support/needs.ts";
import { seeded } from "../support/random.ts";
import { range } from "../support/rows.ts";
import { parseLines } from "../support/run.ts";
import { flinkCommand, flinkSql, OUR_JOBS } from "./jobs.ts";
import { Messages } from "./messages.ts";

const { command, problem } = await flinkCommand(`-Xmx1g ${BRIEFLY}`);
const random = seeded(5);
const AMOUNTS = ["12.345", "-0.005", "1e2", " 7.10 ", "9999999999999999.99", 3, 2.675];
const BAD_AMOUNTS = ["", "abc", "12,50", "99999999999999999.00"];

/** Each shows a difference that is meant. */
const OUTSIDERS = {
  moneyflow: '{"uuid":"odd","message":"MoneyFlow|1.5|2023-10-11 00:00:00|a|9223372036854775808"}',
  appsflyer: '{"appsflyer_id":"odd","af_channel":"ÉTÉ"}',
};
const DIFFERENCES = {
  moneyflow: [
    { gamesvrid: "null", platid: "9223372036854775808.00" },
    { gamesvrid: "1.00", platid: "null" },
  ],
  "ad-callbacks": [{ channel: '"ÉtÉ"' }, { channel: '"été"' }],
};

function spoiledWager(line: string, n: number): string {
  const { schema, payload } = JSON.parse(line);
  for (const name in payload) {
    if (!random.chance(0.06)) continue;
    const odd = name.startsWith("total") ? [...AMOUNTS, ...BAD_AMOUNTS] : name === "version" ? [0, -1] : [];
    payload[name] = random.pick([null, undefined, ...odd]);
  }
  return JSON.stringify({ schema, payload: { ...payload, _id: `w-${n}` } });
}

/** By their ids, and without the time of processing. Fields that are only moved become text in the loader, not before. */
function rowsIn(text: string, id: string) {
  const plain = (value) =>
    isNumber(value)
      ? `${toDecimal(value).round(2)}`
      : typeof value === "string" && /^\d{4}-.*Z$/.test(value)
        ? Date.parse(value)
        : stringify(value);
  const rows = text.trim().split("\n").map(parse);
  const byId = new Map(
    rows.map((row) => [
      row.get(id),
      Object.fromEntries(
        [...row].flatMap(([name, value]) =>
          /^(processed_at|flink_ts)$/.test(name)
            ? []
            : [[name, plain(/^(env|hostname|filebeat_ts)$/.test(name) && value !== null ? textOf(value) : value)]],
        ),
      ),
    ]),
  );
  expect(byId.size).toBe(rows.length);
  return byId;
}

describe.runIf(canRun("the comparison with Flink", problem))("beside Flink SQL", () => {
  const kafka = useKafka();

  test("the wager, moneyflow and ad-callback jobs give the same rows", { timeout: 400_000 }, async () => {
    const shell = kafka.shell();
    const made = new Messages(random, 0.06);
    const wagers = (await shell.out("cdc-read gen wagers --rows 2000 --envelope connect --format json"))
      .trim()
      .split("\n");
    const topics = {
      wager: wagers.map(spoiledWager),
      moneyflow: range(0, 2000)
        .map((n) => made.moneyflow(n))
        .concat(OUTSIDERS.moneyflow),
      ad_adjust_callback: range(0, 1000).map((n) => made.adjust(n)),
      ad_af_callback: range(0, 1000)
        .map((n) => made.appsflyer(n))
        .concat(OUTSIDERS.appsflyer),
    };
    for (const [topic, values] of Object.entries(topics))
      await kafka.send(
        await kafka.tools.topic(2, topic),
        values.map((value) => ({ value })),
      );
    const jobs = Object.keys(OUR_JOBS);
    for (const job of jobs)
      writeFileSync(
        shell.path(`${job}.sql`),
        flinkSql(job, kafka.broker.addresses.PLAINTEXT, shell.path(`flink-${job}`)),
      );
    await shell.out(`${command} ${jobs.map((job) => `${job}.sql`).join(" ")}`);

    // Where a value cannot be read, Flink's SQL makes it null, and the examples set the row aside.
    const UNREADABLE = {
      wager: topics.wager
        .map((text) => JSON.parse(text).payload)
        .filter((row) => Object.values(row).some((value) => BAD_AMOUNTS.includes(value)))
        .map(({ _id }) => _id),
      moneyflow: [],
      "ad-callbacks": [...topics.ad_adjust_callback, ...topics.ad_af_callback]
        .filter((text) => text.includes('"soon"'))
        .map((text) => /"([af]-\d+)"/.exec(text)[1]),
    };
    for (const [job, id] of [
      ["wager", "wager_id"],
      ["moneyflow", "uuid"],
      ["ad-callbacks", "mmp_id"],
    ]) {
      const { read, map } = OUR_JOBS[job];
      await shell.out(
        `touch ${job}.dead; ${read} --group ${job} --until latest | ${map} --dead-letter ${job}.dead | cdc-load file ${job} --no-meta`,
      );
      const ours = rowsIn(await shell.out(`cat ${job}/*`), id);
      const theirs = rowsIn(await shell.out(`cat flink-${job}/*`), id);
      if (job in DIFFERENCES) expect([ours.get("odd"), theirs.get("odd")]).toMatchObject(DIFFERENCES[job]);
      for (const rows of [ours, theirs]) rows.delete("odd");
      const aside = UNREADABLE[job].filter((key) => theirs.delete(key));
      for (const key of new Set([...theirs.keys(), ...ours.keys()])) expect(ours.get(key)).toEqual(theirs.get(key));
      expect([job, parseLines(await shell.out(`cat ${job}.dead`)).length, ours.size > 1400]).toEqual([
        job,
        aside.length,
        true,
      ]);
    }
  });
});
