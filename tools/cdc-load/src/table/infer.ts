import { CdcError, quote } from "@cdc/errors";
import { isNumber, type Json, type JsonObject, stringify } from "@cdc/json";
import type { Meta } from "@cdc/lines";
import { parseTime } from "@cdc/time";
import { type ColumnType, integerType, type TableSchema } from "./schema.ts";

const PRECISION = 38;
/** Where the rows do not agree on a scale, later ones may well have more places. */
const ROOMY_SCALE = 9;
const MAX_SCALE = 20;

interface Seen {
  readonly name: string;
  readonly kinds: Set<ColumnType["kind"]>;
  readonly scales: Set<number>;
  wholeDigits: number;
  needs128Bits: boolean;
}

function kindOf(value: Json, seen: Seen): ColumnType["kind"] {
  if (typeof value === "boolean") return "boolean";
  if (typeof value === "string") {
    const time = parseTime(value);
    return time === undefined || time.nanos % 1000 !== 0 ? "text" : time.kind === "wall" ? "datetime" : time.kind;
  }
  if (!isNumber(value)) return "json";
  const match = /^-?(\d+)(?:\.(\d+))?$/.exec(stringify(value));
  if (match === null) return "float";
  seen.wholeDigits = Math.max(seen.wholeDigits, match[1].length);
  seen.needs128Bits ||= typeof value === "bigint" && BigInt.asIntN(64, value) !== value;
  if (match[2] === undefined) return "integer";
  seen.scales.add(match[2].length);
  return "decimal";
}

function typeFor({ kinds, scales, wholeDigits, needs128Bits }: Seen): ColumnType {
  const only = (...allowed: ColumnType["kind"][]): boolean =>
    kinds.size > 0 && [...kinds].every((kind) => allowed.includes(kind));
  const most = Math.max(...scales);
  const scale = scales.size === 1 && most > 1 ? most : Math.max(most, ROOMY_SCALE);
  if (kinds.has("json")) return { kind: "json" };
  if (only("integer") && wholeDigits <= PRECISION) return integerType(needs128Bits ? 128 : 64);
  if (only("integer", "decimal") && scale <= MAX_SCALE && wholeDigits + scale <= PRECISION)
    return { kind: "decimal", precision: PRECISION, scale };
  if (only("integer", "decimal", "float") && kinds.has("float")) return { kind: "float", bits: 64 };
  if (only("boolean")) return { kind: "boolean" };
  if (only("date")) return { kind: "date" };
  if (only("datetime")) return { kind: "datetime", places: 6 };
  return only("instant") ? { kind: "instant", places: 6 } : { kind: "text" };
}

/** Finds a table that holds the rows it is shown without changing any value. */
export class Inference {
  readonly #columns = new Map<string, Seen>();
  #key: readonly string[] = [];

  get isEmpty(): boolean {
    return this.#columns.size === 0;
  }

  add(row: JsonObject, meta: Meta): void {
    const names = [...(meta.key?.keys() ?? [])];
    if (this.isEmpty && names.every((name) => row.has(name))) this.#key = names;
    for (const [name, value] of row) {
      const seen = this.#columns.get(name.toLowerCase()) ?? {
        name,
        kinds: new Set(),
        scales: new Set(),
        wholeDigits: 0,
        needs128Bits: false,
      };
      this.#columns.set(name.toLowerCase(), seen);
      if (value !== null) seen.kinds.add(kindOf(value, seen));
    }
  }

  /** Without a `key`, the table gets that of the first row, if the row has its columns. */
  schema(key: readonly string[] = this.#key): TableSchema {
    const absent = key.find((name) => !this.#columns.has(name.toLowerCase()));
    if (absent !== undefined)
      throw new CdcError(`the rows have no field ${quote(absent)} to make the table's key from; check --key`);
    const columns = [...this.#columns.values()].map((seen) => ({
      name: seen.name,
      type: typeFor(seen),
      typeName: "",
      nullable: true,
    }));
    return { columns, key };
  }
}
