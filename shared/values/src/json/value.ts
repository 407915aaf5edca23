import type { Decimal } from "./decimal.ts";

/** A number whose spelling a double would not give back: `12.50`, `1e3`, `-0`, `0.1234567890123456789`. */
export class NumberText {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** A `bigint` is used only beyond ±2^53, so every integer has one form. */
export type JsonNumber = number | bigint | NumberText | Decimal;

/** A Map keeps keys in order even when they look like integers, and gives `__proto__` no meaning. */
export type JsonObject = Map<string, Json>;

export type Json = null | boolean | string | JsonNumber | Json[] | JsonObject;

/** Deeper input is refused, which keeps every recursive walk within the stack. */
export const MAX_DEPTH = 1000;

const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);

export function fromBigInt(value: bigint): number | bigint {
  return value >= -MAX_SAFE && value <= MAX_SAFE ? Number(value) : value;
}

/** The value of a JSON number token, in the plainest form that prints as the same token. */
export function fromNumberToken(token: string): number | bigint | NumberText {
  const value = Number(token);
  if (Math.abs(value) <= Number.MAX_SAFE_INTEGER) return String(value) === token ? value : new NumberText(token);
  return /^-?\d+$/.test(token) ? BigInt(token) : new NumberText(token);
}
