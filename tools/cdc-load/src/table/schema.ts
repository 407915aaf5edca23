/** What a column can hold. The comments say how a checked value is spelled in a part's body. */
export type ColumnType =
  /** 1 or 0. */
  | { readonly kind: "boolean" }
  /** A JSON number of plain digits. */
  | { readonly kind: "integer"; readonly min: bigint; readonly max: bigint }
  /** A JSON string with exactly `scale` places, so that no reader takes it through a double. */
  | { readonly kind: "decimal"; readonly precision: number; readonly scale: number }
  /** A JSON number. */
  | { readonly kind: "float"; readonly bits: 32 | 64 }
  /** A JSON string. Any other value becomes its JSON text. */
  | { readonly kind: "text"; readonly maxBytes?: number }
  /** `"2024-03-01"` */
  | { readonly kind: "date" }
  /** `"2024-03-01 09:30:00.250"`, a wall clock in `--time-zone`. A value with more places is an error. */
  | { readonly kind: "datetime"; readonly places: number }
  /** `"2024-03-01 09:30:00.250Z"` */
  | { readonly kind: "instant"; readonly places: number }
  /** The JSON value as it is. */
  | { readonly kind: "json" }
  /** A JSON array of checked values. */
  | { readonly kind: "array"; readonly element: ColumnType }
  /** A type whose values we cannot check, so only null may be written to it. */
  | { readonly kind: "unsupported" };

export interface Column {
  readonly name: string;
  readonly type: ColumnType;
  /** The type as the server spells it, for messages. */
  readonly typeName: string;
  readonly nullable: boolean;
  /**
   * What a row without this field gets; null if absent here.
   * - `text`: a constant as the server shows it. The loader writes it, which keeps the batch in one part.
   * - `server`: only the server can compute it, so such rows go in a part that does not list the column.
   */
  readonly default?: { readonly kind: "text"; readonly text: string } | { readonly kind: "server" };
  /** Computed from other columns: never listed in a part, and no row may have it. */
  readonly generated?: boolean;
}

export interface TableSchema {
  readonly columns: readonly Column[];
  /** The columns that identify a row. None: the table is append-only. */
  readonly key: readonly string[];
  /** Set if this keyed table cannot take deletes and partial rows; it then gets `append` parts. */
  readonly replaceOnly?: boolean;
}

export function integerType(bits: number, signed = true): ColumnType {
  const count = 2n ** BigInt(bits);
  return signed
    ? { kind: "integer", min: -count / 2n, max: count / 2n - 1n }
    : { kind: "integer", min: 0n, max: count - 1n };
}
