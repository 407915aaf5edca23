import { closeSync } from "node:fs";
import { ScratchFile } from "@cdc/base";
import { Output } from "@cdc/values";
import type { Part } from "../../batch/part.ts";
import type { SinkContext } from "../sink.ts";

const FIRST_BYTES = 1024;

/** What a file is made from, but for its lines. */
export type Heading = Pick<Part, "table" | "columns" | "types" | "format">;

/** The lines of one file. */
export interface Bucket {
  readonly heading: Heading;
  readonly ranges: [number, number][];
  out: Output;
  rows: number;
}

/** The files of the open batch. Past a limit their lines move to disk, so a batch may be far larger than memory. */
export class Buckets {
  readonly #context: SinkContext;
  readonly #extension: string;
  readonly #maxHeldBytes: number;
  readonly #all = new Map<string, Bucket>();
  #heldBytes = 0;
  #file: ScratchFile | undefined;

  constructor(context: SinkContext, extension: string, maxHeldBytes: number) {
    this.#context = context;
    this.#extension = extension;
    this.#maxHeldBytes = maxHeldBytes;
  }

  /** `name` tells the bucket from all others. */
  get(name: string, heading: () => Heading): Bucket {
    let bucket = this.#all.get(name);
    if (bucket === undefined) {
      const out = this.#all.size === 0 ? this.#context.buffers.take() : new Output(FIRST_BYTES);
      bucket = { heading: heading(), ranges: [], out, rows: 0 };
      this.#all.set(name, bucket);
    }
    return bucket;
  }

  /** Lines were written from `start` on. */
  note(bucket: Bucket, start: number, count = 1): void {
    bucket.rows += count;
    this.#heldBytes += bucket.out.length - start;
    if (this.#heldBytes > this.#maxHeldBytes) this.#spill();
  }

  seal(): Part[] {
    const fd = this.#file?.fd;
    const parts = [...this.#all.values()].flatMap(({ heading, ranges, out, rows }): Part[] => {
      const spilled = fd === undefined ? undefined : { fd, ranges };
      const shared = { action: "append", key: [], extension: this.#extension } as const;
      return rows === 0 ? [] : [{ ...heading, ...shared, rows, spilled, body: out.written() }];
    });
    this.#all.clear();
    this.#heldBytes = 0;
    this.#file = undefined;
    return parts;
  }

  release([first]: readonly Part[]): void {
    if (first?.spilled !== undefined) closeSync(first.spilled.fd);
  }

  #spill(): void {
    this.#file ??= new ScratchFile(this.#context.scratchFolder());
    for (const bucket of this.#all.values()) {
      const { out, ranges } = bucket;
      if (out.length > 0) ranges.push([this.#file.length, this.#file.length + out.length]);
      this.#file.append(out.written());
      // A folder that has gone quiet gives its memory back.
      if (out.bytes.length > 4 * Math.max(out.length, FIRST_BYTES)) bucket.out = new Output(FIRST_BYTES);
      out.length = 0;
    }
    this.#heldBytes = 0;
  }
}
