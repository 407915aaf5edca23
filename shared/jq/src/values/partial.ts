import type { Json, JsonObject } from "@cdc/values";

/** The program read a column that a partial row lacks. `try` does not catch it: the value is unknown, not wrong. */
export class NeedsColumn {
  /** Undefined where it read the row as a whole. */
  readonly column: string | undefined;

  constructor(column: string | undefined) {
    this.column = column;
  }
}

/** An object of which some members are unknown, which is not the same as null. */
export class PartialRow extends Map<string, Json> {
  /** Whether any name that it lacks may be a column. If not, only the `omitted` ones are. */
  open = true;
  /** Members that were left out because they are computed from unknown ones. */
  omitted: ReadonlySet<string> = new Set();

  lacks(name: string): boolean {
    return !this.has(name) && (this.open || this.omitted.has(name));
  }
}

/** An object with these members, which is partial in the same way as `model`. */
export function objectLike(model: Json, members: Iterable<readonly [string, Json]>): JsonObject {
  if (!(model instanceof PartialRow)) return new Map(members);
  return Object.assign(new PartialRow(members), { open: model.open, omitted: model.omitted });
}

/** A copy of `object` in which these members are unknown. */
export function omit(object: JsonObject, names: Iterable<string>): PartialRow {
  const row = new PartialRow(object);
  row.open = object instanceof PartialRow && object.open;
  row.omitted = new Set([...(object instanceof PartialRow ? object.omitted : []), ...names]);
  for (const name of names) row.delete(name);
  return row;
}

/** For whatever depends on all members of its input. */
export function whole<T extends Json>(value: T): T {
  if (value instanceof PartialRow) throw new NeedsColumn(undefined);
  return value;
}

/** What `compute` gives, or why that is unknown. */
export function attempt<T>(compute: () => T): T | NeedsColumn {
  try {
    return compute();
  } catch (thrown) {
    if (thrown instanceof NeedsColumn) return thrown;
    throw thrown;
  }
}
