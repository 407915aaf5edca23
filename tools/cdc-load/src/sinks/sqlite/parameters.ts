// Turns a part's values into parameters that SQLite stores as they are.
import { clip, quote } from "@cdc/base";
import type { Column } from "../../table/schema.ts";
import { Refusal } from "../transaction.ts";
import { affinityOf } from "./types.ts";

export type Parameter = string | bigint | number | Buffer | null;

/** A decimal of this many significant digits reads back the same from a float. */
const FLOAT_DIGITS = 15;
/** Floats nearer to zero than this have fewer digits. */
const MIN_NORMAL_FLOAT = 2 ** -1022;
/** The text that a NUMERIC affinity turns into a number. */
const LOOKS_NUMERIC = /^[\t-\r ]*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?[\t-\r ]*(\0|$)/i;

/** Gives the integer or the float that reads back as these plain digits, if there is one. */
function numberOf(digits: string): bigint | number | undefined {
  const [, whole, fraction = ""] = /^(-?\d+)(?:\.(\d*?)0*)?$/.exec(digits) ?? [];
  if (whole === undefined) return undefined;
  if (fraction === "") {
    const integer = BigInt(whole);
    return BigInt.asIntN(64, integer) === integer ? integer : undefined;
  }
  const significant = (whole + fraction).replace(/^-?0*/, "");
  const float = Number(digits);
  return significant.length <= FLOAT_DIGITS && Math.abs(float) >= MIN_NORMAL_FLOAT ? float : undefined;
}

/** Gives the function that makes a parameter of a value of this column. It refuses a value that SQLite would change. */
export function parameterFor({ name, type, typeName }: Column, table: string): (value: string) => Parameter {
  if (type.kind === "integer" || type.kind === "boolean") return BigInt;
  if (type.kind === "float") return Number;
  if (type.kind === "bytes") return (value) => Buffer.from(value.slice(2), "hex");
  if (affinityOf(typeName) !== "NUMERIC") return (value) => value;
  const refuse = (problem: string): never => {
    throw new Refusal(`column ${quote(name)} of ${table} is ${typeName}, and SQLite would ${problem}`, true);
  };
  if (type.kind === "decimal" || type.kind === "numeric")
    return (value) => numberOf(value) ?? refuse(`round ${clip(value)} to a float; use a TEXT DECIMAL column`);
  return (value) => {
    if (!LOOKS_NUMERIC.test(value)) return value;
    const number = numberOf(value);
    if (number !== undefined && String(number) === value) return number;
    return refuse(`turn ${clip(quote(value))} into a number that is spelled otherwise; use a TEXT column`);
  };
}
