// Real messages with random damage. Each must give lines that read again, or be a bad record, and the same on both paths.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import avro from "avsc";
import { expect, test } from "vitest";
import { BadRecord } from "../../../shared/base/src/errors.ts";
import { parseLine } from "../../../shared/lines/src/line.ts";
import { parse } from "../../../shared/values/src/json/parse.ts";
import { stringify } from "../../../shared/values/src/json/stringify.ts";
import { damaged, jsonText } from "../../../test/support/json-text.ts";
import { hasSamples, SAMPLES } from "../../../test/support/needs.ts";
import { fuzzing, type Random } from "../../../test/support/random.ts";
import { Datum } from "../src/formats/avro/datum.ts";
import { AvroCompiler } from "../src/formats/avro/schema.ts";
import { decoder } from "./decode.ts";

const ODD = [
  '"d"',
  '"u"',
  '"t"',
  '"UPDATE"',
  '"struct"',
  '"bytes"',
  '"array"',
  "[]",
  "{}",
  "[null]",
  "1e400",
  "-1",
  '"-1"',
  '"99999999"',
];

/** Changes, removes or copies one member or item, at any depth. */
function mutate(random: Random, root): void {
  const places = [];
  const walk = (value) => {
    if (!(value instanceof Map || Array.isArray(value))) return;
    for (const [key, inner] of value.entries()) {
      places.push([value, key, inner]);
      walk(inner);
    }
  };
  walk(root);
  if (places.length === 0) return;
  const [parent, key] = places[Math.floor(random.below(places.length) * (random.chance(0.5) ? 1 : 0.2))];
  const value = parse(
    random.chance(0.3)
      ? stringify(random.pick(places)[2])
      : random.chance(0.5)
        ? random.pick(ODD)
        : jsonText(random, 1),
  );
  if (Array.isArray(parent)) parent.splice(key, 1, ...(random.chance(0.8) ? [value] : []));
  else if (random.chance(0.8)) parent.set(key, value);
  else parent.delete(key);
}

test.runIf(hasSamples("the fuzzing of real messages"))("a damaged change message is read, or is a bad record", () => {
  const folder = join(SAMPLES, "changes");
  const files = readdirSync(folder, { recursive: true })
    .filter((name) => /\.\w+$/.test(name))
    .sort();
  const messages = files
    .map((name) =>
      readFileSync(join(folder, name), "utf8")
        .split("\n")
        .filter((line) => /^\{.*\}$/.test(line.trim())),
    )
    .filter(({ length }) => length > 0);
  const { random, rounds } = fuzzing(3, 300);
  const counts = { read: 0, bad: 0 };
  for (let round = 0; round < rounds; round++) {
    const lines = random.pick(messages);
    const keyColumns = random.pick([[], [], ["id"]]);
    const [fast, general] = [true, false].map((fastPath) => decoder({ fastPath, keyColumns }));
    for (let count = 0; count < 20; count++) {
      const message = parse(random.pick(lines));
      for (let changes = random.below(3); changes > 0; changes--) mutate(random, message);
      const text = random.chance(0.1) ? damaged(random, stringify(message)) : stringify(message);
      try {
        const wanted = general(text);
        expect(fast(text)).toBe(wanted);
        counts[wanted.startsWith("BAD") ? "bad" : "read"]++;
        if (!wanted.startsWith("BAD")) for (const line of wanted.split("\n")) parseLine(Buffer.from(line));
      } catch (cause) {
        throw new Error(`${cause.stack.slice(0, 600)} for ${text}`, { cause });
      }
    }
  }
  expect([messages.length > 12, counts.read > 10 * rounds, counts.bad > rounds]).toEqual([true, true, true]);
});

test("damaged Avro, in its data or in its schema, is read or is a bad record", () => {
  const fields = {
    id: "long",
    name: ["null", "string"],
    tags: { type: "array", items: { type: "enum", name: "E", symbols: ["A", "B"] } },
    prices: { type: "map", values: "double" },
    hash: { type: "fixed", name: "F", size: 2 },
    next: ["null", "R"],
  };
  const schema = { type: "record", name: "R", fields: Object.entries(fields).map(([name, type]) => ({ name, type })) };
  const row = { id: 7, name: "é", tags: ["B", "A"], prices: { a: 1.5 }, hash: Buffer.of(1, 2), next: null };
  const clean = avro.Type.forSchema(schema).toBuffer({ ...row, next: row });
  const { random, rounds } = fuzzing(4, 3000);
  let read = 0;
  for (let round = 0; round < rounds; round++) {
    const bytes = Buffer.from(clean);
    const given = parse(JSON.stringify(schema));
    if (random.chance(0.5)) mutate(random, given);
    else bytes[random.below(bytes.length)] = random.below(256);
    try {
      parse(stringify(new AvroCompiler().compile(given).read(new Datum(bytes))));
      read++;
    } catch (cause) {
      if (!(cause instanceof BadRecord)) throw new Error(`${stringify(given)} ${bytes.toString("hex")}`, { cause });
    }
  }
  expect([read > rounds / 10, read < rounds]).toEqual([true, true]);
});
