import { closeSync } from "node:fs";
import { ScratchFile } from "@cdc/base";
import { Output } from "@cdc/values";
import type { FilePart } from "../../batch/part.ts";
import type { SinkContext } from "../sink.ts";

const FIRST_BYTES = 1024;

/** What a file is made from, but for its lines. */
export type FileHeader = Pick<FilePart, "table" | "columns" | "types" | "format">;

/** The lines of one file. */
export interface OpenFile {
  readonly header: FileHeader;
  readonly ranges: [number, number][];
  out: Output;
  rows: number;
}

/** The files of the open batch. Past a limit their lines move to disk, so a batch may be far larger than memory. */
export class OpenFiles {
  readonly #context: SinkContext;
  readonly #extension: string;
  readonly #maxHeldBytes: number;
  readonly #all = new Map<string, OpenFile>();
  #heldBytes = 0;
  #scratch: ScratchFile | undefined;

  constructor(context: SinkContext, extension: string, maxHeldBytes: number) {
    this.#context = context;
    this.#extension = extension;
    this.#maxHeldBytes = maxHeldBytes;
  }

  /** `name` identifies the file within the batch. */
  get(name: string, header: () => FileHeader): OpenFile {
    let file = this.#all.get(name);
    if (file === undefined) {
      const out = this.#all.size === 0 ? this.#context.buffers.take() : new Output(FIRST_BYTES);
      file = { header: header(), ranges: [], out, rows: 0 };
      this.#all.set(name, file);
    }
    return file;
  }

  /** Lines were written from `start` on. */
  note(file: OpenFile, start: number, count = 1): void {
    file.rows += count;
    this.#heldBytes += file.out.length - start;
    if (this.#heldBytes > this.#maxHeldBytes) this.#spill();
  }

  seal(): FilePart[] {
    const fd = this.#scratch?.fd;
    const parts = [...this.#all.values()].flatMap(({ header, ranges, out, rows }): FilePart[] => {
      const spilled = fd === undefined ? undefined : { fd, ranges };
      const shared = { action: "append", key: [], extension: this.#extension } as const;
      return rows === 0 ? [] : [{ ...header, ...shared, rows, spilled, body: out.written() }];
    });
    this.#all.clear();
    this.#heldBytes = 0;
    this.#scratch = undefined;
    return parts;
  }

  release([first]: readonly FilePart[]): void {
    if (first?.spilled !== undefined) closeSync(first.spilled.fd);
  }

  #spill(): void {
    this.#scratch ??= new ScratchFile(this.#context.scratchFolder());
    for (const file of this.#all.values()) {
      const { out, ranges } = file;
      if (out.length > 0) ranges.push([this.#scratch.length, this.#scratch.length + out.length]);
      this.#scratch.append(out.written());
      // A folder that has gone quiet gives its memory back.
      if (out.bytes.length > 4 * Math.max(out.length, FIRST_BYTES)) file.out = new Output(FIRST_BYTES);
      out.length = 0;
    }
    this.#heldBytes = 0;
  }
}
