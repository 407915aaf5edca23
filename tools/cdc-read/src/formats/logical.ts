// The logical types of Kafka Connect and Debezium.
import { BadRecord, clip } from "@cdc/base";
import {
  Decimal,
  type EpochUnit,
  formatDate,
  formatInstant,
  formatTimeOfDay,
  formatWall,
  fromBigInt,
  fromEpoch,
  isNumber,
  type Json,
  NANOS_PER_UNIT,
  parse,
  SECONDS_PER_DAY,
  stringify,
  toDecimal,
} from "@cdc/values";
import { member, textMember } from "./change.ts";
import { distantFromEpoch, distantFromIso, type TimeKind, YEAR_ONE_SECONDS } from "./distant-times.ts";

export type LogicalType =
  | { readonly kind: "decimal"; readonly scale: number }
  | { readonly kind: "instant" | "wall" | "time"; readonly unit: EpochUnit }
  | { readonly kind: "iso-text"; readonly of: TimeKind }
  | { readonly kind: "date" | "variable-decimal" | "json" | "bits" };

const CONNECT = "org.apache.kafka.connect.data.";
const TYPES = new Map<string, LogicalType>([
  [`${CONNECT}Date`, { kind: "date" }],
  [`${CONNECT}Time`, { kind: "time", unit: "ms" }],
  ["io.debezium.time.Date", { kind: "date" }],
  ["io.debezium.time.Time", { kind: "time", unit: "ms" }],
  ["io.debezium.time.MicroTime", { kind: "time", unit: "us" }],
  ["io.debezium.time.NanoTime", { kind: "time", unit: "ns" }],
  ["io.debezium.time.Timestamp", { kind: "wall", unit: "ms" }],
  ["io.debezium.time.MicroTimestamp", { kind: "wall", unit: "us" }],
  ["io.debezium.time.NanoTimestamp", { kind: "wall", unit: "ns" }],
  ["avro.timestamp-millis", { kind: "instant", unit: "ms" }],
  ["avro.timestamp-micros", { kind: "instant", unit: "us" }],
  ["avro.timestamp-nanos", { kind: "instant", unit: "ns" }],
  ["io.debezium.time.IsoDate", { kind: "iso-text", of: "date" }],
  ["io.debezium.time.IsoTime", { kind: "iso-text", of: "wall" }],
  ["io.debezium.time.IsoTimestamp", { kind: "iso-text", of: "wall" }],
  ["io.debezium.time.ZonedTimestamp", { kind: "iso-text", of: "instant" }],
  ["io.debezium.data.VariableScaleDecimal", { kind: "variable-decimal" }],
  ["io.debezium.data.Json", { kind: "json" }],
  ["io.debezium.data.Bits", { kind: "bits" }],
]);

const INFINITIES = new Map([
  [9223372036825200000n, "infinity"],
  [-9223372036832400000n, "-infinity"],
  [2n ** 63n - 1n, "infinity"],
  [-(2n ** 63n), "-infinity"],
]);
/** Debezium's count of days overflows for PostgreSQL's infinite dates, differently in a snapshot and in the log. */
const INFINITE_DATES = new Map([
  [-622191234n, "infinity"],
  [-625821272n, "-infinity"],
  [-2147472692n, "infinity"],
  [-2147472691n, "-infinity"],
]);
const MAX_SCALE = 20_000;
const KIND_NAMES: Partial<Record<LogicalType["kind"], string>> = {
  wall: "date and time",
  "iso-text": "date or time",
  "variable-decimal": "decimal",
};

/** `ofTable` says that the field is a relational column, whose Connect timestamp is a wall clock. */
export function logicalTypeOf(schema: Json, ofTable: boolean): LogicalType | undefined {
  const name = textMember(schema, "name") ?? "";
  if (name === `${CONNECT}Timestamp`) return { kind: ofTable ? "wall" : "instant", unit: "ms" };
  if (name === `${CONNECT}Decimal`)
    return { kind: "decimal", scale: Number(member(member(schema, "parameters"), "scale")) };
  return TYPES.get(name);
}

function bytesOf(value: Json | undefined): Buffer | undefined {
  const isBase64 = typeof value === "string" && value.length % 4 === 0 && /^[A-Za-z0-9+/]+={0,2}$/.test(value);
  return isBase64 ? Buffer.from(value, "base64") : undefined;
}

function decimal(value: Json | undefined, scale: number): Json | undefined {
  if (!Number.isInteger(scale) || Math.abs(scale) > MAX_SCALE) return undefined;
  if (value !== undefined && isNumber(value)) return toDecimal(value)?.exactly(scale) ?? value;
  const bytes = bytesOf(value);
  return bytes && Decimal.fromBytes(bytes, scale);
}

/** MySQL's TIME is a span, so it may be negative or pass 24 hours. */
function timeOfDay(count: bigint, unit: EpochUnit): string {
  const nanos = (count < 0n ? -count : count) * BigInt(NANOS_PER_UNIT[unit]);
  const seconds = Number(nanos / 1_000_000_000n);
  const rest = formatTimeOfDay({ seconds: seconds % 3600, nanos: Number(nanos % 1_000_000_000n) }).slice(2);
  return `${count < 0n ? "-" : ""}${String(Math.floor(seconds / 3600)).padStart(2, "0")}${rest}`;
}

function timeAt(count: bigint, unit: EpochUnit, kind: TimeKind): string | undefined {
  const moment = fromEpoch(count, unit);
  if (moment === undefined || moment.seconds < YEAR_ONE_SECONDS) return distantFromEpoch(count, unit, kind);
  return { date: formatDate, wall: formatWall, instant: formatInstant }[kind](moment);
}

function decode(value: Json, type: LogicalType): Json | undefined {
  const count = typeof value === "bigint" || Number.isInteger(value) ? BigInt(value as number) : undefined;
  switch (type.kind) {
    case "decimal":
      return decimal(value, type.scale);
    case "variable-decimal":
      return decimal(member(value, "value"), Number(member(value, "scale")));
    case "iso-text": {
      if (typeof value !== "string") return type.of === "instant" ? value : undefined;
      const text = type.of === "instant" ? value : value.replace(/Z$/, "");
      return distantFromIso(text, type.of) ?? text;
    }
    case "json":
      return typeof value === "string" ? parse(value) : value;
    case "bits": {
      const bytes = bytesOf(value);
      return bytes && fromBigInt(BigInt(`0x${bytes.reverse().toString("hex")}`));
    }
    case "time":
      return count === undefined ? undefined : timeOfDay(count, type.unit);
    default:
      if (count === undefined) return undefined;
      if ("unit" in type) return INFINITIES.get(count) ?? timeAt(count, type.unit, type.kind);
      return INFINITE_DATES.get(count) ?? INFINITIES.get(count) ?? timeAt(count * BigInt(SECONDS_PER_DAY), "s", "date");
  }
}

/** `value` is not null. */
export function decodeLogical(value: Json, type: LogicalType, field: string): Json {
  let decoded: Json | undefined;
  try {
    decoded = decode(value, type);
  } catch (thrown) {
    if (!(thrown instanceof BadRecord)) throw thrown;
  }
  if (decoded !== undefined) return decoded;
  throw new BadRecord(
    `the field ${JSON.stringify(field)} holds ${clip(stringify(value))}, which cannot be read as the ${KIND_NAMES[type.kind] ?? type.kind} that its schema says`,
  );
}
