import { BadRecord } from "@cdc/base";
import type { Output } from "@cdc/values";
import type { Buffers } from "../batch/buffers.ts";
import type { Action, Part } from "../batch/part.ts";
import { type Origin, writeOrigin } from "../input/origin.ts";

/** A part that is being filled. */
export interface Draft {
  readonly index: number;
  readonly action: Action;
  readonly columns: readonly string[];
  readonly out: Output;
  readonly origins: Output | undefined;
  rows: number;
  deletes: number;
  /** For each line that has a key: where it starts, where its origin does, and 1 if it stands for a delete. */
  readonly keyed: number[];
  /** The places in `keyed` of the lines that a later change has replaced. */
  readonly dead: number[];
}

/** The line that a key has so far. */
export interface Earlier {
  readonly draft: Draft;
  readonly line: string;
  readonly origin: Buffer | undefined;
  readonly isDelete: boolean;
}

/** A line's place as one number, which spares an object per key: its place in `keyed` times this, plus its draft's index. */
const MAX_DRAFTS = 2 ** 16;

function lineAt({ bytes }: Output, start: number): Buffer {
  return bytes.subarray(start, bytes.indexOf(0x0a, start));
}

/** Closes the gaps in place. */
function withoutLines(body: Buffer, starts: readonly number[]): Buffer {
  const sorted = Float64Array.from(starts).sort();
  let length = sorted[0] ?? body.length;
  for (const [index, start] of sorted.entries())
    length += body.copy(body, length, body.indexOf(0x0a, start) + 1, sorted[index + 1] ?? body.length);
  return body.subarray(0, length);
}

/** One table's lines in the open batch: a draft for each action and set of columns, and one line for each key. */
export class Drafts {
  readonly #buffers: Buffers;
  readonly #keepsOrigins: boolean;
  readonly #all: Draft[] = [];
  readonly #byColumns = new Map<string, Draft>();
  readonly #places = new Map<string, number>();

  constructor(buffers: Buffers, keepsOrigins: boolean) {
    this.#buffers = buffers;
    this.#keepsOrigins = keepsOrigins;
  }

  draft(action: Action, columns: readonly string[]): Draft {
    const name = JSON.stringify([action, columns]);
    let draft = this.#byColumns.get(name);
    if (draft === undefined) {
      const index = this.#all.length;
      if (index === MAX_DRAFTS)
        throw new BadRecord("the rows of one batch have too many different sets of columns; lower --flush-rows");
      const out = this.#buffers.take();
      const origins = this.#keepsOrigins ? this.#buffers.take() : undefined;
      draft = { index, action, columns, out, origins, rows: 0, deletes: 0, keyed: [], dead: [] };
      this.#byColumns.set(name, draft);
      this.#all.push(draft);
    }
    return draft;
  }

  has(key: string): boolean {
    return this.#places.has(key);
  }

  earlier(key: string): Earlier | undefined {
    const place = this.#places.get(key);
    if (place === undefined) return undefined;
    const draft = this.#all[place % MAX_DRAFTS];
    const at = Math.floor(place / MAX_DRAFTS);
    const [start, originStart, deletes] = draft.keyed.slice(at, at + 3);
    const origin = draft.origins && lineAt(draft.origins, originStart);
    return { draft, line: lineAt(draft.out, start).toString(), origin, isDelete: deletes === 1 };
  }

  /** A line was written from `start` on. It replaces the one that its key had; an empty key is none. */
  note(draft: Draft, start: number, key: string, origin: Origin, isDelete = false, mergedWith?: Buffer): void {
    const originStart = draft.origins?.length ?? 0;
    if (draft.origins !== undefined) writeOrigin(draft.origins, origin, mergedWith);
    draft.rows++;
    if (key === "") return;
    const place = this.#places.get(key);
    if (place !== undefined) {
      const earlier = this.#all[place % MAX_DRAFTS];
      const at = Math.floor(place / MAX_DRAFTS);
      earlier.dead.push(at);
      earlier.rows--;
      earlier.deletes -= earlier.keyed[at + 2];
    }
    this.#places.set(key, draft.keyed.length * MAX_DRAFTS + draft.index);
    draft.keyed.push(start, originStart, Number(isDelete));
    draft.deletes += Number(isDelete);
  }

  /** Nothing may be added after this. */
  parts(shared: Pick<Part, "table" | "key" | "format">): Part[] {
    return this.#all.flatMap(({ action, columns, out, origins, rows, deletes, keyed, dead }) => {
      const living = (lines: Output, field: number): Buffer =>
        withoutLines(
          lines.written(),
          dead.map((at) => keyed[at + field]),
        );
      return rows === 0
        ? []
        : [{ ...shared, action, columns, rows, deletes, body: living(out, 0), origins: origins && living(origins, 1) }];
    });
  }
}
