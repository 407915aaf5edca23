import { formatNumber } from "./number.ts";
import type { Json } from "./value.ts";

// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON escapes exactly these.
const NEEDS_ESCAPE = /["\\\u0000-\u001f\ud800-\udfff]/;

export function stringifyText(text: string): string {
  return NEEDS_ESCAPE.test(text) ? JSON.stringify(text) : `"${text}"`;
}

/** Compact JSON, with keys in their order and numbers with their digits. */
export function stringify(value: Json): string {
  if (typeof value === "string") return stringifyText(value);
  if (value === null || typeof value === "boolean") return String(value);
  if (value instanceof Map) {
    let members = "";
    for (const [key, member] of value) members += `${members && ","}${stringifyText(key)}:${stringify(member)}`;
    return `{${members}}`;
  }
  return Array.isArray(value) ? `[${value.map(stringify).join(",")}]` : formatNumber(value);
}

/** A string as it is, and any other value as its JSON. */
export function textOf(value: Json): string {
  return typeof value === "string" ? value : stringify(value);
}
