// Made-up rows from a list such as `id:serial,qty:int(1..9),name:text(12)`.
import { quote, UsageError } from "@cdc/base";
import { type ColumnType, parseType, splitSpecs, TYPE_NAMES } from "@cdc/schema";
import {
  Decimal,
  formatDate,
  formatInstant,
  formatWall,
  type JsonObject,
  SECONDS_PER_DAY,
  stringifyText,
} from "@cdc/values";
import { mix } from "./wagers.ts";

/** Returns a value's JSON. `draw` gives 32 random bits each time. */
type ValueGenerator = (draw: () => number, position: number) => string;

const TEXT_LENGTH = 16;
/** Times fall in the year 2025. */
const FIRST_SECOND = 1_735_689_600;
const YEAR_SECONDS = 365 * SECONDS_PER_DAY;

function hex(draw: () => number, length: number): string {
  let text = "";
  while (text.length < length) text += (0x10000 + (draw() & 0xffff)).toString(16).slice(1);
  return text.slice(0, length);
}

function between(min: bigint, max: bigint): (draw: () => number) => bigint {
  const count = max - min + 1n;
  const draws = Math.ceil(count.toString(2).length / 32) + 1;
  return (draw) => {
    let bits = 0n;
    for (let left = draws; left > 0; left--) bits = (bits << 32n) | BigInt(draw());
    return min + (bits % count);
  };
}

function generatorOfType(type: ColumnType): ValueGenerator {
  switch (type.kind) {
    case "integer": {
      const pick = between(type.min, type.max);
      return (draw) => String(pick(draw));
    }
    case "decimal": {
      const pick = between(0n, 10n ** BigInt(type.precision) - 1n);
      return (draw) => String(new Decimal(pick(draw), type.scale));
    }
    case "float":
      return (draw) => String((draw() >>> 16) / 64);
    case "boolean":
      return (draw) => String(draw() % 2 === 0);
    case "json":
      return (draw) => `{"n":${draw()}}`;
    case "bytes":
      return (draw) => `"${hex(draw, TEXT_LENGTH)}"`;
    case "text":
      return (draw) => `"${hex(draw, type.maxCharacters ?? TEXT_LENGTH)}"`;
    default: {
      const format = type.kind === "date" ? formatDate : type.kind === "instant" ? formatInstant : formatWall;
      return (draw) => `"${format({ seconds: FIRST_SECOND + (draw() % YEAR_SECONDS), nanos: 0 })}"`;
    }
  }
}

function generatorFor(spec: string): [typeName: string, generate: ValueGenerator] {
  if (spec === "serial") return ["int64", (_, position) => String(position + 1)];
  const choices = /^one_of\((.*)\)$/s.exec(spec)?.[1].split("|").map(stringifyText);
  if (choices !== undefined) return ["text", (draw) => choices[draw() % choices.length]];
  const [, name = spec, min, max] = /^(\w+)\((-?\d+)\.\.(-?\d+)\)$/.exec(spec) ?? [];
  const type = parseType(name);
  if (type !== undefined && min === undefined) return [name, generatorOfType(type)];
  if (type?.kind === "integer" && type.min <= BigInt(min) && BigInt(min) <= BigInt(max) && BigInt(max) <= type.max)
    return [name, generatorOfType({ kind: "integer", min: BigInt(min), max: BigInt(max) })];
  throw new UsageError(`gen cannot make ${quote(spec)}; use serial, int(MIN..MAX), one_of(A|B), ${TYPE_NAMES}`);
}

/** A row depends only on the seed and its position. */
export class RowGenerator {
  readonly types: JsonObject = new Map();
  readonly #columns: (readonly [prefix: string, generate: ValueGenerator])[] = [];
  readonly #seed: number;
  #state = 0;
  #step = 0;
  readonly #draw = (): number => {
    this.#state = (this.#state + this.#step) | 0;
    return mix(this.#state);
  };

  constructor(list: string, seed: number) {
    this.#seed = mix(seed ^ mix(Math.floor(seed / 2 ** 32)));
    const specs = splitSpecs(list);
    if (specs === undefined) throw new UsageError(`write the columns as in id:serial,name:text(9), not ${quote(list)}`);
    for (const [column, spec] of specs) {
      if (this.types.has(column) || column === "_cdc")
        throw new UsageError(`the name ${quote(column)} is taken; give the column another`);
      const [typeName, generate] = generatorFor(spec);
      this.#columns.push([`${this.types.size === 0 ? "{" : ","}${stringifyText(column)}:`, generate]);
      this.types.set(column, typeName);
    }
  }

  rowAt(position: number): string {
    // With one step for all rows, some would share a stretch of their draws.
    this.#state = mix(position ^ this.#seed);
    this.#step = mix(this.#state + Math.floor(position / 2 ** 32) + 1) | 1;
    let row = "";
    for (const [prefix, generate] of this.#columns) row += prefix + generate(this.#draw, position);
    return `${row}}`;
  }
}
