export interface TextType {
  readonly kind: "text";
  readonly maxBytes?: number;
  readonly maxCharacters?: number;
  readonly refusesNul?: boolean;
  /** The server does not undo JSON's escapes. */
  readonly refusesEscapes?: boolean;
  /** The server drops spaces at the end. */
  readonly trims?: boolean;
  /** The only values that it stores as they are. */
  readonly choices?: readonly string[];
}

/** What a column can hold. `words` are texts such as `NaN` that it takes as they are, beside its usual values. */
export type ColumnType = Kind & { readonly words?: readonly string[] };

/** The comments say how a checked value is spelled in a part's body. */
type Kind =
  /** 1 or 0. */
  | { readonly kind: "boolean" }
  /** A number of plain digits. */
  | { readonly kind: "integer"; readonly min: bigint; readonly max: bigint }
  /** A string with exactly `scale` places, so that no reader takes it through a double. */
  | { readonly kind: "decimal"; readonly precision: number; readonly scale: number }
  /** A string of plain digits, with the places that it came with. */
  | { readonly kind: "numeric" }
  /** A number. */
  | { readonly kind: "float"; readonly bits: 32 | 64 }
  /** A string. Any other value becomes its JSON text. */
  | TextType
  /** `2024-03-01` */
  | { readonly kind: "date" }
  /** `09:30:00.250`. Here and below, a value with more places is an error. */
  | { readonly kind: "time"; readonly places: number }
  /** `2024-03-01 09:30:00.250`, a wall clock in `--time-zone`. */
  | { readonly kind: "datetime"; readonly places: number }
  /** `2024-03-01 09:30:00.250Z` */
  | { readonly kind: "instant"; readonly places: number }
  /** `\x` and hex digits, from base64. */
  | { readonly kind: "bytes"; readonly maxBytes?: number; readonly pads?: boolean }
  /** The value or its text, as the dialect says. A `binary` one keeps each number as a 64-bit integer or a double. */
  | { readonly kind: "json"; readonly binary?: boolean }
  /** A JSON array of checked values, or with `braces` PostgreSQL's spelling of one. */
  | { readonly kind: "array"; readonly element: ColumnType; readonly braces?: boolean }
  /** A set of whole numbers: with commas between them, or a 32-bit Roaring bitmap spelled as bytes are. */
  | { readonly kind: "bitmap"; readonly spelling: "list" | "roaring" }
  /** A type whose values we cannot check, so only null may be written to it. */
  | { readonly kind: "unsupported" };

export function integerType(bits: number, signed = true): ColumnType {
  const count = 2n ** BigInt(bits);
  return signed
    ? { kind: "integer", min: -count / 2n, max: count / 2n - 1n }
    : { kind: "integer", min: 0n, max: count - 1n };
}

/** For a server whose numbers and times may be infinite. */
export function withInfinities(type: ColumnType): ColumnType {
  if (isTime(type)) return { ...type, words: ["infinity", "-infinity"] };
  return type.kind === "float" || type.kind === "numeric" ? { ...type, words: ["NaN", "Infinity", "-Infinity"] } : type;
}

export function isTime(type: ColumnType): type is Extract<ColumnType, { kind: "date" | "datetime" | "instant" }> {
  return type.kind === "date" || type.kind === "datetime" || type.kind === "instant";
}

/** The fewest of 8, 16, 32, 64 and 128 bits in which a signed integer holds the type. */
export function bitsFor({ min, max }: Extract<ColumnType, { kind: "integer" }>): number {
  return [8, 16, 32, 64].find((bits) => BigInt.asIntN(bits, min) === min && BigInt.asIntN(bits, max) === max) ?? 128;
}
