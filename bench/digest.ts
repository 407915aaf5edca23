import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { createInterface } from "node:readline";

const TIME_TEXT = /^\d{4}-\d\d-\d\d[T ]/;
const TIMES_OF_PROCESSING = ["processed_at", "flink_ts"];

function canonical(value: unknown): string {
  if (typeof value === "string" && TIME_TEXT.test(value)) return String(Date.parse(`${value.replace(/Z$/, "")}Z`));
  if (!(value instanceof Object) || Array.isArray(value)) return JSON.stringify(value);
  const names = Object.keys(value).filter((name) => !TIMES_OF_PROCESSING.includes(name));
  return `{${names.sort().map((name) => `${name}:${canonical(value[name as keyof object])}`)}}`;
}

/** Equal for files with the same rows, in any order, however their numbers and times are spelled. */
export async function digest(path: string): Promise<string> {
  let rows = 0;
  let sum = 0;
  for await (const line of createInterface({ input: createReadStream(path) })) {
    if (line === "") continue;
    sum =
      (sum +
        createHash("md5")
          .update(canonical(JSON.parse(line)))
          .digest()
          .readUIntLE(0, 6)) %
      2 ** 48;
    rows++;
  }
  if (rows === 0) throw new Error(`${path} is empty`);
  return `${rows} rows, ${sum.toString(16)}`;
}
