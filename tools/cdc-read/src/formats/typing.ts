// `--types`: values that came as text become what they stand for. Nothing is rounded, and no spelling is guessed.
import { BadRecord, CdcError, clip, quote } from "@cdc/base";
import { type ColumnType, isTime, parseType } from "@cdc/schema";
import {
  Decimal,
  formatDate,
  formatInstant,
  formatWall,
  fromBigInt,
  fromNumberToken,
  type Json,
  type JsonObject,
  parse,
  parseTime,
  stringify,
  textOf,
  toInstant,
  toWall,
  type Zone,
} from "@cdc/values";
import type { Decoded, TopicState } from "./change.ts";
import { columnNamed } from "./keys.ts";
import { type DateOrder, type DecimalMark, isoTimes, plainNumber } from "./spellings.ts";

/** Converts a value that is in its type's plain spelling, and returns undefined for any other text. */
type Converter = (text: string) => Json | undefined;

export interface TypingOptions {
  readonly zone: Zone;
  readonly decimalMark?: DecimalMark;
  readonly dateOrder?: DateOrder;
}

const JSON_NUMBER = /^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/;
/** A plain number, unless its column has commas before the places. */
const MAY_BE_THOUSANDS = /^[+-]?[1-9]\d{0,2}\.\d{3}$/;
const MAY_BE_NULL = /^(#?n\/?a|null|nil|none|nan|-+|\\N)$/i;
const MARK_FLAGS = "--decimal-mark point or --decimal-mark comma";
const SPELLINGS: Readonly<Record<string, string>> = {
  integer: "digits alone",
  decimal: "as in 1200.75",
  float: "as in 1200.75",
  boolean: "true, false, yes, no, 1 or 0",
  date: "as in 2024-03-01",
  datetime: "as in 2024-03-01 09:30:00",
  instant: "as in 2024-03-01 09:30:00Z",
  bytes: "base64, or \\x and hex digits",
};

function timeConverter(type: ColumnType, zone: Zone): Converter {
  return (text) => {
    const time = parseTime(text);
    if (time === undefined) return undefined;
    const wall = time.kind === "instant" ? toWall(time, zone) : time;
    if (!("places" in type)) return /T00:00:00$/.test(formatWall(wall)) ? formatDate(wall) : undefined;
    if (time.nanos % 10 ** (9 - type.places) !== 0) return undefined;
    return type.kind === "datetime"
      ? formatWall(wall)
      : formatInstant(time.kind === "instant" ? time : toInstant(time, zone));
  };
}

function converterFor(name: string, type: ColumnType, zone: Zone): Converter {
  switch (type.kind) {
    case "integer":
      return (text) => {
        const value = /^[+-]?\d+(\.0*)?$/.test(text) ? BigInt(text.replace(/\..*/, "")) : undefined;
        return value !== undefined && value >= type.min && value <= type.max ? fromBigInt(value) : undefined;
      };
    case "decimal":
      if (!name.includes("(")) return Decimal.parse;
      return (text) => {
        const value = Decimal.parse(text)?.exactly(type.scale);
        return value?.fits(type.precision) ? value : undefined;
      };
    case "float":
      return (text) => (JSON_NUMBER.test(text) ? fromNumberToken(text) : Decimal.parse(text));
    case "boolean":
      return (text) => (/^(t|true|y|yes|1)$/i.test(text) ? true : /^(f|false|n|no|0)$/i.test(text) ? false : undefined);
    case "json":
      return parse;
    case "bytes":
      return (text) => {
        // PostgreSQL's exports have this spelling.
        if (/^\\x[\da-f]*$/i.test(text) && text.length % 2 === 0)
          return Buffer.from(text.slice(2), "hex").toString("base64");
        return Buffer.from(text, "base64").toString("base64") === text ? text : undefined;
      };
    default:
      return timeConverter(type, zone);
  }
}

/** Converts the values of one column. */
class TypedColumn {
  /** The column's name as `--types` spells it. */
  readonly name: string;
  /** The column's name as it was spelled in the last row that had it. */
  spelling: string;
  readonly typeName: string;
  readonly #type: ColumnType;
  readonly #options: TypingOptions;
  readonly #convert: Converter;
  readonly #isNumber: boolean;

  constructor(name: string, typeName: string, options: TypingOptions) {
    this.name = name;
    this.spelling = name;
    this.typeName = typeName;
    this.#type = parseType(typeName) as ColumnType;
    this.#options = options;
    this.#convert = converterFor(typeName, this.#type, options.zone);
    this.#isNumber = ["integer", "decimal", "float"].includes(this.#type.kind);
  }

  convert(value: Json, topicState: TopicState): Json {
    if (this.#type.kind === "text") return textOf(value);
    const text = textOf(value).trim();
    if (text === "") return null;
    const converted = typeof value === "string" ? this.#fromText(text, topicState) : this.#fromPlain(text);
    if (converted === undefined) throw this.#mismatch(value);
    return converted;
  }

  #fromPlain(text: string): Json | undefined {
    try {
      return this.#convert(text);
    } catch (cause) {
      throw cause instanceof BadRecord ? this.#mismatch(text, cause) : cause;
    }
  }

  #fromText(text: string, topicState: TopicState): Json | undefined {
    if (this.#isNumber) return this.#number(text, topicState);
    return this.#fromPlain(text) ?? (isTime(this.#type) ? this.#time(text) : undefined);
  }

  #number(text: string, topicState: TopicState): Json | undefined {
    const { decimalMark } = this.#options;
    const plain = decimalMark === "comma" ? undefined : this.#fromPlain(text);
    if (plain !== undefined) {
      if (decimalMark === undefined && MAY_BE_THOUSANDS.test(text)) this.#recordDecimalMark("unsure", text, topicState);
      return plain;
    }
    if (decimalMark !== undefined) return this.#fromPlain(plainNumber(text, decimalMark) ?? "");
    // The type rules a reading out only if it has no places at all. Too many places may be a fault in the data.
    const [point, comma] = [plainNumber(text, "point"), plainNumber(text, "comma")].map((reading) =>
      this.#type.kind === "integer" && /\.\d*[1-9]/.test(reading ?? "") ? undefined : reading,
    );
    if (point !== undefined && comma !== undefined && point !== comma) {
      if (MAY_BE_THOUSANDS.test(text)) return undefined;
      throw this.#ambiguous(text, [point, comma], MARK_FLAGS);
    }
    const converted = this.#fromPlain(point ?? comma ?? "");
    if (converted !== undefined && point === undefined) this.#recordDecimalMark("comma", text, topicState);
    return converted;
  }

  /** `1.200` is read as the plain number that it is, which is wrong if its column also holds `1.200,75`. */
  #recordDecimalMark(mark: "comma" | "unsure", text: string, topicState: TopicState): void {
    const { marks = {} } = topicState;
    const recorded = Object.hasOwn(marks, this.name) ? marks[this.name] : undefined;
    if (recorded === mark) return;
    if (recorded === "comma") throw this.#ambiguous(text, [text, text.replace(".", "")], MARK_FLAGS);
    // Setting this row aside would not fix those before it, so it is no bad record.
    if (recorded === "unsure")
      throw new CdcError(
        `the column ${quote(this.spelling)} holds ${quote(text)}, so the point in earlier values such as 1.200 may have marked thousands, and they were read as fractions; read all again with ${MARK_FLAGS}`,
      );
    topicState.marks = { ...marks, [this.name]: mark };
  }

  #time(text: string): Json | undefined {
    const readings = isoTimes(text, this.#options.dateOrder).filter((reading) => parseTime(reading));
    if (readings.length > 1) throw this.#ambiguous(text, readings, "--date-order dmy or --date-order mdy");
    return readings.length === 0 ? undefined : this.#fromPlain(readings[0]);
  }

  #ambiguous(text: string, readings: readonly string[], flags: string): BadRecord {
    return new BadRecord(
      `the column ${quote(this.spelling)} holds ${quote(text)}, which may be ${readings.join(" or ")}; say which with ${flags}`,
    );
  }

  #mismatch(value: Json, cause?: unknown): BadRecord {
    const { decimalMark, dateOrder } = this.#options;
    const stated = this.#isNumber
      ? decimalMark && `with --decimal-mark ${decimalMark}`
      : isTime(this.#type) && dateOrder && `with --date-order ${dateOrder}`;
    const spelling = stated || SPELLINGS[this.#type.kind];
    const ofNull =
      typeof value === "string" && MAY_BE_NULL.test(value) ? " (in CSV, --null names the text for null)" : "";
    return new BadRecord(
      `the column ${quote(this.spelling)} holds ${clip(stringify(value))}, which is no ${this.typeName}${spelling ? ` (${spelling})` : ""}; change --types, or leave it as text and convert it with cdc-map${ofNull}`,
      { cause },
    );
  }
}

export class Typing {
  readonly #names: ReadonlyMap<string, string>;
  readonly #columns: readonly TypedColumn[];

  /** `names` are those of each column's type. */
  constructor(names: ReadonlyMap<string, string>, options: TypingOptions) {
    this.#names = names;
    this.#columns = [...names].map(([column, name]) => new TypedColumn(column, name, options));
  }

  apply(change: Decoded, topicState: TopicState): Decoded {
    if (!(change.row instanceof Map)) return change;
    const row = this.#converted(change.row, topicState);
    const key = change.key && this.#converted(change.key, topicState);
    const types = new Map(change.types);
    for (const { spelling, typeName } of this.#columns) types.set(spelling, typeName);
    return { ...change, row, key, types };
  }

  #converted(given: JsonObject, topicState: TopicState): JsonObject {
    const row = new Map(given);
    for (const column of this.#columns) {
      const name = row.has(column.name) ? column.name : columnNamed(column.name, row.keys());
      if (name === undefined || (name !== column.name && this.#names.has(name))) continue;
      column.spelling = name;
      const value = row.get(name) ?? null;
      if (value !== null) row.set(name, column.convert(value, topicState));
    }
    return row;
  }
}
