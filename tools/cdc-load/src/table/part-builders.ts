import { BadRecord } from "@cdc/base";
import type { Output } from "@cdc/values";
import type { Buffers } from "../batch/buffers.ts";
import type { Action, Part } from "../batch/part.ts";
import { type Origin, writeOrigin } from "../input/origin.ts";

/** A part that is being filled. */
export interface PartBuilder {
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
  readonly replaced: number[];
}

/** The line that a key has so far. */
export interface Earlier {
  readonly builder: PartBuilder;
  readonly line: string;
  readonly origin: Buffer | undefined;
  readonly isDelete: boolean;
}

/** A line's place as one number, which spares an object per key: its place in `keyed` times this, plus its builder's index. */
const MAX_BUILDERS = 2 ** 16;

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

/** One table's lines in the open batch: a builder for each action and set of columns, and one line for each key. */
export class PartBuilders {
  readonly #buffers: Buffers;
  readonly #keepsOrigins: boolean;
  readonly #all: PartBuilder[] = [];
  readonly #byColumns = new Map<string, PartBuilder>();
  readonly #places = new Map<string, number>();

  constructor(buffers: Buffers, keepsOrigins: boolean) {
    this.#buffers = buffers;
    this.#keepsOrigins = keepsOrigins;
  }

  builder(action: Action, columns: readonly string[]): PartBuilder {
    const name = JSON.stringify([action, columns]);
    let builder = this.#byColumns.get(name);
    if (builder === undefined) {
      const index = this.#all.length;
      if (index === MAX_BUILDERS)
        throw new BadRecord("the rows of one batch have too many different sets of columns; lower --flush-rows");
      const out = this.#buffers.take();
      const origins = this.#keepsOrigins ? this.#buffers.take() : undefined;
      builder = { index, action, columns, out, origins, rows: 0, deletes: 0, keyed: [], replaced: [] };
      this.#byColumns.set(name, builder);
      this.#all.push(builder);
    }
    return builder;
  }

  has(key: string): boolean {
    return this.#places.has(key);
  }

  earlier(key: string): Earlier | undefined {
    const place = this.#places.get(key);
    if (place === undefined) return undefined;
    const builder = this.#all[place % MAX_BUILDERS];
    const at = Math.floor(place / MAX_BUILDERS);
    const [start, originStart, deletes] = builder.keyed.slice(at, at + 3);
    const origin = builder.origins && lineAt(builder.origins, originStart);
    return { builder, line: lineAt(builder.out, start).toString(), origin, isDelete: deletes === 1 };
  }

  /** A line was written from `start` on. It replaces the one that its key had; an empty key is none. */
  note(builder: PartBuilder, start: number, key: string, origin: Origin, isDelete = false, mergedWith?: Buffer): void {
    const originStart = builder.origins?.length ?? 0;
    if (builder.origins !== undefined) writeOrigin(builder.origins, origin, mergedWith);
    builder.rows++;
    if (key === "") return;
    const place = this.#places.get(key);
    if (place !== undefined) {
      const earlier = this.#all[place % MAX_BUILDERS];
      const at = Math.floor(place / MAX_BUILDERS);
      earlier.replaced.push(at);
      earlier.rows--;
      earlier.deletes -= earlier.keyed[at + 2];
    }
    this.#places.set(key, builder.keyed.length * MAX_BUILDERS + builder.index);
    builder.keyed.push(start, originStart, Number(isDelete));
    builder.deletes += Number(isDelete);
  }

  /** Nothing may be added after this. */
  parts(shared: Pick<Part, "table" | "key" | "format">): Part[] {
    return this.#all.flatMap(({ action, columns, out, origins, rows, deletes, keyed, replaced }) => {
      const remaining = (lines: Output, field: number): Buffer =>
        withoutLines(
          lines.written(),
          replaced.map((at) => keyed[at + field]),
        );
      return rows === 0
        ? []
        : [
            {
              ...shared,
              action,
              columns,
              rows,
              deletes,
              body: remaining(out, 0),
              origins: origins && remaining(origins, 1),
            },
          ];
    });
  }
}
