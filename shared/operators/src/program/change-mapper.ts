// What a program means for a change. Applying the results to an empty table must give what the program gives on the
// source table; where that cannot be kept, the change is a bad record.
import { BadRecord, quote } from "@cdc/base";
import { NeedsColumn, PartialRow, type Program, routeOf, typeOf } from "@cdc/jq";
import { type Change, META_KEY, type Meta, toMeta, withMembers } from "@cdc/lines";
import { type Json, type JsonObject, stringify } from "@cdc/values";

export const WHOLE_ROWS =
  "have the source send whole rows, old and new (REPLICA IDENTITY FULL, or MongoDB's pre- and post-images)";

const OR_STABLE_KEY = "or add a column that never changes to cdc-read --key";

/** The value of `$cdc`. */
export function metaValue(members: Json | undefined): Json {
  return members instanceof Map && members.has("op")
    ? members
    : withMembers(members instanceof Map ? members : undefined, []);
}

function identityOf({ meta }: Change): string {
  return stringify([meta.table ?? null, meta.key ?? null]);
}

function unknownColumn({ column }: NeedsColumn, what: string, wayOut = WHOLE_ROWS): BadRecord {
  const needed = column === undefined ? "the whole row" : `the column ${quote(column)}`;
  return new BadRecord(`${what} depends on ${needed}, which the change does not give; ${wayOut}`);
}

export class ChangeMapper {
  readonly #program: Program;
  readonly #keepsMeta: boolean;
  readonly #filters: boolean;
  readonly #routes: boolean;

  /** Without `keepsMeta` the results are only values, so no delete is made up for them. */
  constructor(program: Program, { keepsMeta, filters }: { keepsMeta: boolean; filters: boolean }) {
    this.#program = program;
    this.#keepsMeta = keepsMeta;
    this.#filters = filters;
    this.#routes = program.calls.has("set_table") || program.calls.has("set_key");
  }

  /** A filter returns the same object for a change that it keeps. */
  apply(change: Change): Change[] {
    const { meta, row } = change;
    if (meta.op === "truncate") return this.#truncate(change);
    if (meta.op === "delete" && meta.partial) return this.#deletes(change);
    const results = this.#run(change, meta.partial && row instanceof Map ? new PartialRow(row) : row, false);
    if (results instanceof NeedsColumn) throw unknownColumn(results, "the result for a partial row");
    if (meta.op !== "upsert" || !this.#keepsMeta || (results.length === 1 && !this.#routes)) return results;
    return [...this.#displaced(change, results), ...results];
  }

  /** A truncate has no row, but the program may still send it elsewhere, or drop it by its table. */
  #truncate(change: Change): Change[] {
    const results = this.#run(change, new PartialRow(), true);
    if (results instanceof NeedsColumn) {
      if (this.#program.calls.has("set_table"))
        throw unknownColumn(results, "the table of a truncate", "route by $cdc.table");
      return [change];
    }
    const tables = new Set(results.map(({ meta }) => meta.table));
    const movedTo = (table: string | undefined): Change => ({
      row: new Map(),
      meta: toMeta(withMembers(change.meta.members, [["table", table]])),
    });
    return [...tables].map((table) => (table === change.meta.table ? change : movedTo(table)));
  }

  #deletes(change: Change): Change[] {
    const { meta, row } = change;
    const given = row instanceof Map ? row : new Map<string, Json>();
    if (given.size === 0 && !meta.key?.size)
      throw new BadRecord("this delete names no row; give cdc-read the key's columns with --key");
    const results = this.#run(
      change,
      new PartialRow([...given, ...[...(meta.key ?? [])].filter(([name]) => !given.has(name))]),
      true,
    );
    if (!(results instanceof NeedsColumn)) return results;
    if (this.#routes || meta.key === undefined) throw unknownColumn(results, "the row to delete");
    return [{ meta, row: new Map() }];
  }

  /** The old image of an upsert is unknown, so whatever it may have become and is not replaced must be deleted. */
  #displaced(change: Change, results: readonly Change[]): Change[] {
    const { meta } = change;
    const replaced = new Set(results.map(identityOf));
    if (replaced.size < results.length) {
      throw new BadRecord(
        `one upsert became several rows, and those of its old image cannot be removed; ${WHOLE_ROWS}, or pass --no-meta`,
      );
    }
    if (meta.key === undefined) {
      if (results.length > 0 && !this.#mayHaveMoved(change, results)) return [];
      throw new BadRecord(
        "an upsert without a key was rejected or may have changed its table, so its old row cannot be deleted; give cdc-read the key's columns with --key",
      );
    }
    const removal = {
      row: meta.key,
      meta: toMeta(
        withMembers(meta.members, [
          ["op", "delete"],
          ["partial", true],
        ]),
      ),
    };
    // The program sees the upsert's own `$cdc`, so that a condition on `op` treats both alike.
    const candidates = this.#run(removal, new PartialRow(meta.key), true, meta);
    if (!(candidates instanceof NeedsColumn))
      return candidates.filter((candidate) => !replaced.has(identityOf(candidate)));
    if (this.#routes)
      throw unknownColumn(candidates, "where an upsert's old image went", `${WHOLE_ROWS}, ${OR_STABLE_KEY}`);
    return [{ meta: removal.meta, row: new Map() }];
  }

  /** For an upsert without a key. If the program sets a key, that key is trusted. */
  #mayHaveMoved({ meta }: Change, results: readonly Change[]): boolean {
    if (this.#program.calls.has("set_key")) return false;
    const removal = { row: new Map(), meta: toMeta(withMembers(meta.members, [["op", "delete"]])) };
    const candidates = this.#run(removal, new PartialRow(), true, meta);
    const tables = new Set(results.map((result) => result.meta.table));
    return candidates instanceof NeedsColumn || candidates.some((candidate) => !tables.has(candidate.meta.table));
  }

  #run(change: Change, input: Json, deleting: boolean, seen: Meta = change.meta): Change[] | NeedsColumn {
    const { host } = this.#program;
    const results: Change[] = [];
    const { op, partial } = change.meta;
    const isUpdate = partial && this.#keepsMeta && (op === "upsert" || op === "update");
    host.meta = () => metaValue(seen.members);
    host.deleting = deleting;
    try {
      this.#program.run(input, (output) => {
        const meta = isUpdate && output instanceof Map ? this.#updateMeta(change, output) : change.meta;
        if (!this.#filters) results.push(this.#result(output, meta));
        else results[0] = change;
      });
      return results;
    } catch (thrown) {
      if (thrown instanceof NeedsColumn) return thrown;
      throw thrown;
    }
  }

  /** The target keeps what a partial result lacks. So it must have the row, and those values must still hold. */
  #updateMeta({ row, meta }: Change, output: JsonObject): Meta {
    if (!(row instanceof Map)) return meta;
    const trail = this.#program.trace();
    if (!(output instanceof PartialRow))
      return trail.hasAllMembers(output) ? meta : toMeta(withMembers(meta.members, [["partial", undefined]]));
    const change = { row, key: meta.key };
    if (trail.mayChangeCount(change))
      throw new BadRecord(
        `this partial row may have been rejected before, and then its other columns would be lost; ${WHOLE_ROWS}, ${OR_STABLE_KEY}`,
      );
    const member = trail.outdatedMember(change, output);
    if (member === undefined) return meta;
    throw new BadRecord(
      `${member === null ? "the result" : quote(member)} may depend both on what this partial row changes and on what it lacks; ${WHOLE_ROWS}, ${OR_STABLE_KEY}`,
    );
  }

  #result(output: Json, meta: Meta): Change {
    if (!(output instanceof Map)) {
      if (meta.op === "insert" || !this.#keepsMeta) return { row: output, meta };
      throw new BadRecord(
        `the program made a ${typeOf(output)} of this ${meta.op}, and only an object can carry _cdc; pass --no-meta`,
      );
    }
    const changes: [string, Json | undefined][] = Object.entries(routeOf(output, this.#program.host) ?? {});
    let row: JsonObject = output;
    if (output.has(META_KEY)) {
      row = new Map(output);
      row.delete(META_KEY);
      changes.push(...(toMeta(output.get(META_KEY)).members ?? []));
    }
    // The key no longer names a row if a column of its name now comes from elsewhere.
    const isLost = (name: string): boolean => output instanceof PartialRow && output.omitted.has(name);
    if (meta.op === "delete" && [...(meta.key?.keys() ?? [])].some(isLost)) changes.unshift(["key", undefined]);
    return { row, meta: changes.length === 0 ? meta : toMeta(withMembers(meta.members, changes)) };
  }
}
