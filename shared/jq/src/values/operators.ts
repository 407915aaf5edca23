import {
  Decimal,
  formatNumber,
  fromBigInt,
  fromNumberToken,
  isNumber,
  type Json,
  type JsonNumber,
  type JsonObject,
  NumberText,
  toDecimal,
  toDouble,
} from "@cdc/values";
import { describe, raise } from "../errors.ts";
import type { Arithmetic, Comparison } from "../syntax.ts";
import { compare, equals } from "./compare.ts";
import { objectLike, omit, PartialRow } from "./partial.ts";

const MAX_REPEATED_LENGTH = 2 ** 28;

/** The number as a bigint, if it is an integer of which every digit is known. */
function exactInteger(value: JsonNumber): bigint | undefined {
  if (typeof value === "bigint") return value;
  const double = toDouble(value);
  return Number.isSafeInteger(double) ? BigInt(double) : undefined;
}

/** Exact on integers and where one side is a decimal; else in doubles. */
function numeric(
  doubles: (a: number, b: number) => number,
  decimals: (a: Decimal, b: Decimal) => Decimal,
): (left: JsonNumber, right: JsonNumber) => JsonNumber {
  return (left, right) => {
    const result = doubles(toDouble(left), toDouble(right));
    if (left instanceof Decimal || right instanceof Decimal) {
      const a = toDecimal(left);
      const b = toDecimal(right);
      return a === undefined || b === undefined ? result : decimals(a, b);
    }
    if (Math.abs(result) <= Number.MAX_SAFE_INTEGER && typeof left !== "bigint" && typeof right !== "bigint")
      return result;
    const a = exactInteger(left);
    const b = exactInteger(right);
    return a === undefined || b === undefined
      ? result
      : fromBigInt(decimals(new Decimal(a, 0), new Decimal(b, 0)).unscaled);
  };
}

const addNumbers = numeric(
  (a, b) => a + b,
  (a, b) => a.add(b),
);
const subtractNumbers = numeric(
  (a, b) => a - b,
  (a, b) => a.subtract(b),
);
const multiplyNumbers = numeric(
  (a, b) => a * b,
  (a, b) => a.multiply(b),
);

function mismatch(left: Json, right: Json, verb: string): never {
  return raise(`${describe(left)} and ${describe(right)} cannot be ${verb}`);
}

function merge(left: JsonObject, right: JsonObject, deeply: boolean): JsonObject {
  let merged = objectLike(left, left);
  if (right instanceof PartialRow) {
    const row = omit(
      merged,
      [...left.keys(), ...right.omitted].filter((name) => right.lacks(name)),
    );
    row.open ||= right.open;
    merged = row;
  }
  for (const [name, value] of right) {
    if (deeply && value instanceof Map && left instanceof PartialRow && left.lacks(name)) {
      merged = omit(merged, [name]);
      continue;
    }
    const old = deeply && value instanceof Map ? left.get(name) : undefined;
    merged.set(name, old instanceof Map && value instanceof Map ? merge(old, value, true) : value);
  }
  return merged;
}

export function add(left: Json, right: Json): Json {
  if (isNumber(left) && isNumber(right)) return addNumbers(left, right);
  if (typeof left === "string" && typeof right === "string") return left + right;
  if (left === null || right === null) return left ?? right;
  if (Array.isArray(left) && Array.isArray(right)) return [...left, ...right];
  return left instanceof Map && right instanceof Map ? merge(left, right, false) : mismatch(left, right, "added");
}

function subtract(left: Json, right: Json): Json {
  if (isNumber(left) && isNumber(right)) return subtractNumbers(left, right);
  if (!Array.isArray(left) || !Array.isArray(right)) return mismatch(left, right, "subtracted");
  return left.filter((item) => !right.some((other) => equals(item, other)));
}

function repeat(text: string, times: number): Json {
  if (!(times >= 0)) return null;
  if (text.length * Math.floor(times) > MAX_REPEATED_LENGTH) raise("Repeat string result too long");
  return text === "" ? "" : text.repeat(times);
}

function multiply(left: Json, right: Json): Json {
  if (isNumber(left) && isNumber(right)) return multiplyNumbers(left, right);
  if (typeof left === "string" && isNumber(right)) return repeat(left, toDouble(right));
  if (isNumber(left) && typeof right === "string") return repeat(right, toDouble(left));
  return left instanceof Map && right instanceof Map ? merge(left, right, true) : mismatch(left, right, "multiplied");
}

export function splitText(text: string, separator: string): string[] {
  return text === "" || separator === "" ? [...text] : text.split(separator);
}

function divide(left: Json, right: Json): Json {
  if (typeof left === "string" && typeof right === "string") return splitText(left, right);
  if (!isNumber(left) || !isNumber(right)) return mismatch(left, right, "divided");
  if (toDouble(right) === 0) mismatch(left, right, "divided because the divisor is zero");
  if (typeof left === "bigint") {
    const divisor = exactInteger(right);
    if (divisor !== undefined && left % divisor === 0n) return fromBigInt(left / divisor);
  }
  return toDouble(left) / toDouble(right);
}

/** As in jq, a double loses its fraction and is held within 64 bits. */
function truncate(value: JsonNumber): bigint {
  if (typeof value === "bigint") return value;
  if (value instanceof Decimal) return value.unscaled / 10n ** BigInt(value.scale);
  const double = toDouble(value);
  return double >= 2 ** 63 ? 2n ** 63n - 1n : BigInt(Math.trunc(Math.max(double, -(2 ** 63))));
}

function remainder(left: Json, right: Json): Json {
  if (!isNumber(left) || !isNumber(right)) return mismatch(left, right, "divided (remainder)");
  if (Number.isNaN(left) || Number.isNaN(right)) return Number.NaN;
  const divisor = truncate(right);
  if (divisor === 0n) mismatch(left, right, "divided (remainder) because the divisor is zero");
  return fromBigInt(truncate(left) % divisor);
}

export function negate(value: Json): Json {
  if (typeof value === "number") return 0 - value;
  if (typeof value === "bigint") return -value;
  if (value instanceof Decimal) return value.negate();
  if (!(value instanceof NumberText)) return raise(`${describe(value)} cannot be negated`);
  const text = formatNumber(value);
  return fromNumberToken(text.startsWith("-") ? text.slice(1) : `-${text}`);
}

export const OPERATORS: Readonly<Record<Arithmetic | Comparison, (left: Json, right: Json) => Json>> = {
  "+": add,
  "-": subtract,
  "*": multiply,
  "/": divide,
  "%": remainder,
  "==": equals,
  "!=": (left, right) => !equals(left, right),
  "<": (left, right) => compare(left, right) < 0,
  "<=": (left, right) => compare(left, right) <= 0,
  ">": (left, right) => compare(left, right) > 0,
  ">=": (left, right) => compare(left, right) >= 0,
};
