import { type ColumnType, integerType, isTime } from "@cdc/schema";
import { isNumber, type Json, type JsonObject, parseTime, stringify, type Zone } from "@cdc/values";
import { fits } from "./convert.ts";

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
  /** The source's type, while every value looks as one of that type would. */
  sourceType: ColumnType | undefined;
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
  const only = (...allowed: ColumnType["kind"][]): boolean => [...kinds].every((kind) => allowed.includes(kind));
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

/** A program may have put something else under a column's name, such as an amount where the source had text. */
function looksLike(value: Json, type: ColumnType, zone: Zone): boolean {
  if (!fits(value, type, zone)) return false;
  if (isTime(type)) return parseTime(String(value))?.kind === (type.kind === "datetime" ? "wall" : type.kind);
  if (type.kind === "float") return isNumber(value) && !/\.\d+0$/.test(stringify(value));
  if (type.kind === "integer" || type.kind === "decimal") return isNumber(value);
  return type.kind === "json" || typeof value === (type.kind === "boolean" ? "boolean" : "string");
}

/** Finds types that hold the rows it is shown without changing any value. */
export class Inference {
  readonly #columns = new Map<string, Seen>();
  readonly #zone: Zone;

  constructor(zone: Zone) {
    this.#zone = zone;
  }

  /** `sourceType` gives the type that the source has for a field. */
  add(row: JsonObject, sourceType: (field: string) => ColumnType | undefined): void {
    for (const [name, value] of row) {
      const seen = this.#columns.get(name.toLowerCase()) ?? {
        name,
        kinds: new Set(),
        scales: new Set(),
        wholeDigits: 0,
        needs128Bits: false,
        sourceType: sourceType(name),
      };
      this.#columns.set(name.toLowerCase(), seen);
      if (value === null) continue;
      seen.kinds.add(kindOf(value, seen));
      if (seen.sourceType !== undefined && !looksLike(value, seen.sourceType, this.#zone)) seen.sourceType = undefined;
    }
  }

  /** In the order of their first showing. Undefined for a field that was always null, if the source does not say. */
  types(): Map<string, ColumnType | undefined> {
    const all = [...this.#columns.values()];
    return new Map(
      all.map((seen) => [seen.name, seen.sourceType ?? (seen.kinds.size > 0 ? typeFor(seen) : undefined)]),
    );
  }
}
