// Values for columns of bytes and of bitmaps.

import type { ColumnType } from "@cdc/schema";
import { type Json, readBitmap, textOf, writeBitmap } from "@cdc/values";
import { rejectValue } from "./invalid-value.ts";

function fromBase64(value: Json): Buffer | undefined {
  if (typeof value !== "string") return undefined;
  const decoded = Buffer.from(value, "base64");
  return decoded.toString("base64") === value ? decoded : undefined;
}

function inHex(bytes: Buffer): string {
  return `\\x${bytes.toString("hex")}`;
}

export function bytes(value: Json, { maxBytes = Infinity, pads }: Extract<ColumnType, { kind: "bytes" }>): string {
  const decoded = fromBase64(value) ?? rejectValue("is not base64; encode it with cdc-map's @base64");
  if (decoded.length > maxBytes) rejectValue(`is ${decoded.length} bytes long; widen the column`);
  if (pads && decoded.length < maxBytes) rejectValue("would be padded with zeros; use a column of varying length");
  return inHex(decoded);
}

/** From an array of whole numbers, one such number, or their text with commas. A Roaring bitmap may come as base64. */
export function bitmap(value: Json, spelling: "list" | "roaring"): string {
  const held = typeof value === "string" ? readBitmap(value) : undefined;
  if (held !== undefined) return spelling === "list" ? held.join() : inHex(Buffer.from(String(value), "base64"));
  const [min, max] = spelling === "list" ? [0n, 2n ** 64n - 1n] : [-(2n ** 31n), 2n ** 31n - 1n];
  const items = Array.isArray(value) ? value.map(textOf) : value === "" ? [] : textOf(value).split(",");
  const members = items.map((item) =>
    /^-?\d{1,20}$/.test(item) && BigInt(item) >= min && BigInt(item) <= max
      ? BigInt(item)
      : rejectValue(`is not a list of whole numbers from ${min} to ${max}`),
  );
  if (spelling === "list") return members.join();
  return inHex(writeBitmap(new Set(Uint32Array.from(members, Number).sort())));
}
