import { BadRecord, quote } from "@cdc/errors";
import { type Input, type JsonObject, type Output, parse, stringify } from "@cdc/json";
import type { LineScanner, Meta } from "@cdc/lines";
import type { Buffers } from "../buffers.ts";
import type { Part } from "../sink.ts";
import { RowEncoder } from "./encoder.ts";
import type { TableRules } from "./rules.ts";

/** A part that is being filled. */
interface Draft {
  readonly action: Part["action"];
  readonly columns: readonly string[];
  readonly out: Output;
  rows: number;
  /** Where the lines start that a later change to their key has replaced. */
  readonly dead: number[];
}

/** A line's place as one number, which spares an object per key: its offset times this, plus its draft's index. */
const MAX_DRAFTS = 2 ** 16;

/** One table's share of the open batch. It keeps the last state of each key, in one part per set of columns. */
export class TableBatch {
  readonly rules: TableRules;
  readonly #buffers: Buffers;
  readonly #encoder: RowEncoder;
  readonly #wholeAction: Part["action"];
  #drafts: Draft[] = [];
  readonly #byColumns = new Map<string, Draft>();
  #whole: Draft | undefined;
  readonly #places = new Map<string, number>();
  #truncates = false;

  constructor(rules: TableRules, buffers: Buffers) {
    this.rules = rules;
    this.#buffers = buffers;
    this.#encoder = new RowEncoder(rules);
    this.#wholeAction = rules.takesDeletes ? "upsert" : "append";
  }

  /** Adds the new image of a whole row. False if it needs `add`. */
  addScanned(input: Input, scanner: LineScanner): boolean {
    this.#whole ??= this.#draft(
      this.#wholeAction,
      this.rules.columns.map(({ name }) => name),
    );
    const draft = this.#whole;
    const start = draft.out.length;
    if (this.#encoder.encode(input, scanner, draft.out)) {
      this.#note(draft, start, this.#encoder.key);
      return true;
    }
    draft.out.length = start;
    return false;
  }

  /** Adds a new image, whole or partial. */
  add(row: JsonObject, meta: Meta): void {
    const { rules } = this;
    rules.assertKeyHolds(row, meta);
    const checked = rules.check(row);
    const isComplete = rules.columns.every(({ name }) => checked.has(name));
    if (!meta.partial || isComplete) return this.#write(this.#wholeAction, rules.complete(checked), 0);
    if (!rules.takesDeletes) {
      throw new BadRecord(
        `${rules.name} cannot update a row in place, and this one is partial; have the source send whole rows (REPLICA IDENTITY FULL)`,
      );
    }
    const earlier = this.#earlier(this.#keyOf(checked));
    const wasDeleted = earlier?.row.get(rules.options.deleteField) === 1;
    const merged = new Map([...(earlier === undefined || wasDeleted ? [] : earlier.row), ...checked]);
    merged.delete(rules.options.deleteField);
    if (earlier?.action === "upsert") this.#write("upsert", rules.complete(merged), 0);
    else this.#write("partial", merged, 0);
  }

  remove(row: JsonObject, meta: Meta): void {
    this.#write("upsert", this.rules.deletion(row, meta), 1);
  }

  truncate(): void {
    this.seal();
    this.#truncates = true;
  }

  /** Gives the parts, and starts the next batch. */
  seal(): Part[] {
    const shared = { table: this.rules.name, key: this.rules.key.map(({ name }) => name) };
    const parts: Part[] = this.#truncates
      ? [{ ...shared, action: "truncate", columns: [], rows: 0, body: Buffer.alloc(0) }]
      : [];
    for (const { action, columns, out, rows, dead } of this.#drafts) {
      if (rows > 0) parts.push({ ...shared, action, columns, rows, body: withoutLines(out.written(), dead) });
    }
    this.#drafts = [];
    this.#whole = undefined;
    this.#truncates = false;
    this.#byColumns.clear();
    this.#places.clear();
    return parts;
  }

  #keyOf(row: JsonObject): string {
    const values = this.rules.key.map(({ name }) => {
      const value = row.get(name);
      if (value === undefined)
        throw new BadRecord(`the row has no ${quote(name)}, the key of ${this.rules.name}; set it with cdc-map`);
      return `:${stringify(value)}`;
    });
    return values.join("");
  }

  #earlier(key: string): { action: Part["action"]; row: JsonObject } | undefined {
    const place = this.#places.get(key);
    if (place === undefined) return undefined;
    const { action, out } = this.#drafts[place % MAX_DRAFTS];
    const start = Math.floor(place / MAX_DRAFTS);
    return { action, row: parse(out.bytes.toString("utf8", start, out.bytes.indexOf(0x0a, start))) as JsonObject };
  }

  #write(action: Part["action"], row: JsonObject, deletes: 0 | 1): void {
    const { columns, key, options } = this.rules;
    // A row that leaves its key to the server is always a new one.
    const isNew =
      action !== "partial" && key.some((column) => !row.has(column.name) && column.default?.kind === "server");
    const identity = isNew ? "" : this.#keyOf(row);
    const draft = this.#draft(
      isNew ? "append" : action,
      columns.flatMap(({ name }) => (row.has(name) ? [name] : [])),
    );
    const start = draft.out.length;
    draft.out.json(draft.action === "upsert" ? row.set(options.deleteField, deletes) : row);
    draft.out.byte(0x0a);
    this.#note(draft, start, identity);
  }

  #note(draft: Draft, start: number, key: string): void {
    draft.rows++;
    if (key === "") return;
    const place = this.#places.get(key);
    if (place !== undefined) {
      const earlier = this.#drafts[place % MAX_DRAFTS];
      earlier.dead.push(Math.floor(place / MAX_DRAFTS));
      earlier.rows--;
    }
    this.#places.set(key, start * MAX_DRAFTS + this.#drafts.indexOf(draft));
  }

  #draft(action: Part["action"], columns: readonly string[]): Draft {
    const name = JSON.stringify([action, columns]);
    let draft = this.#byColumns.get(name);
    if (draft === undefined) {
      if (this.#drafts.length === MAX_DRAFTS)
        throw new BadRecord("the rows of one batch have too many different sets of columns; lower --flush-rows");
      draft = { action, columns, out: this.#buffers.take(), rows: 0, dead: [] };
      this.#byColumns.set(name, draft);
      this.#drafts.push(draft);
    }
    return draft;
  }
}

/** Closes the gaps in place. */
function withoutLines(body: Buffer, starts: readonly number[]): Buffer {
  const sorted = Float64Array.from(starts).sort();
  let length = sorted[0] ?? body.length;
  for (const [index, start] of sorted.entries())
    length += body.copy(body, length, body.indexOf(0x0a, start) + 1, sorted[index + 1] ?? body.length);
  return body.subarray(0, length);
}
