import { type Json, readBitmap } from "@cdc/values";
import { describe, raise } from "../errors.ts";
import type { Pures } from "./builtin.ts";

function valuesOf(input: Json): number[] | null {
  if (input === null) return null;
  return (
    (typeof input === "string" ? readBitmap(input) : undefined) ??
    raise(`${describe(input)} is not a Roaring bitmap in base64`)
  );
}

export const BITMAPS: Pures = {
  "bitmap_count/0": (input) => valuesOf(input)?.length ?? null,
  "bitmap_to_array/0": valuesOf,
};
