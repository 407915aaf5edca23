import { DuckDBInstance } from "@duckdb/node-api";
import { expect, test } from "vitest";
import { seeded } from "../../../test/support/random.ts";
import { MAX_SECONDS, MIN_SECONDS } from "../src/time/calendar.ts";
import { formatInstant, formatWall, fromEpoch, parseTime } from "../src/time/text.ts";
import { findZone, toInstant, toWall } from "../src/time/zone.ts";

test("instants print and parse as Date does, from year 0 to 9999", () => {
  const random = seeded(1);
  const samples = Array.from({ length: 20_000 }, () => MIN_SECONDS + random.below(MAX_SECONDS - MIN_SECONDS));
  for (const seconds of [MIN_SECONDS, MAX_SECONDS, -1, 0, 951_782_400, ...samples]) {
    const ms = seconds * 1000 + 1 + random.below(999);
    const moment = fromEpoch(ms, "ms");
    expect(formatInstant(moment)).toBe(new Date(ms).toISOString());
    expect(parseTime(new Date(ms).toISOString())).toEqual({ kind: "instant", ...moment });
  }
});

test.each([
  ["2024-03-01T09:30:00+07:00", "instant", "2024-03-01T02:30:00"],
  ["2024-03-01 09:30:00.12-0330", "instant", "2024-03-01T13:00:00.120"],
  ["2024-03-01 09:30", "wall", "2024-03-01T09:30:00"],
  ["2024-03-01T09:30:00.123456789", "wall", "2024-03-01T09:30:00.123456789"],
  ["2024-02-29", "date", "2024-02-29T00:00:00"],
])("%s is a %s", (text, kind, wall) => {
  expect(parseTime(text).kind).toBe(kind);
  expect(formatWall(parseTime(text))).toBe(wall);
});

test.each(["2023-02-29", "0000-00-00", "2024-03-01T24:00:00", "01/02/2024", "2024-03-01T09:30:00+25:00", ""])(
  "%j is no time",
  (text) => expect(parseTime(text)).toBeUndefined(),
);

test("zones agree with DuckDB around every change of offset", async () => {
  const db = await (await DuckDBInstance.create()).connect();
  for (const name of ["America/New_York", "Australia/Lord_Howe", "Asia/Shanghai"]) {
    const result = await db.runAndReadAll(
      "SELECT s::DOUBLE, epoch(timezone($1, to_timestamp(s))) FROM range(1672531200, 1704067200, 1800) t(s)",
      [name],
    );
    const zone = findZone(name);
    const rows = result.getRows();
    expect(rows.map(([seconds]) => [seconds, toWall({ seconds, nanos: 0 }, zone).seconds])).toEqual(rows);
  }
});

test("a repeated wall clock means the first, and a skipped one moves forward", () => {
  const instant = (text) => formatInstant(toInstant(parseTime(text), findZone("America/New_York")));
  expect(instant("2023-11-05T01:30:00")).toBe("2023-11-05T05:30:00Z");
  expect(instant("2023-11-05T02:30:00")).toBe("2023-11-05T07:30:00Z");
  expect(instant("2023-03-12T02:30:00")).toBe("2023-03-12T07:30:00Z");
  expect(findZone("Mars/Olympus")).toBeUndefined();
});
