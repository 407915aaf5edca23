// A batch ends only at a checkpoint, and no checkpoint splits a source's transaction, so a batch may be of any size.
import { closeSync } from "node:fs";
import { ScratchFile } from "@cdc/base";
import type { Op } from "@cdc/lines";
import type { Part, Spilled } from "./part.ts";

const NO_BYTES = Buffer.alloc(0);
/** A program may make several rows of one, so old images come in a run, and their updates within this many rows. */
const PAIRED_WITHIN_ROWS = 10_000;

/** Says when the rows that are held must move to disk. It keeps each retract together with its update. */
export class SpillPolicy {
  readonly #maxBytes: number;
  #bytes = 0;
  #retractsInARow = 0;
  #rowsSinceRetract = PAIRED_WITHIN_ROWS;

  constructor(maxBytes: number) {
    this.#maxBytes = maxBytes;
  }

  /** Whatever the next row is. */
  get isDue(): boolean {
    return this.#bytes >= this.#maxBytes && this.#rowsSinceRetract >= PAIRED_WITHIN_ROWS;
  }

  get isDueBeforeRetract(): boolean {
    return this.#bytes >= this.#maxBytes && (this.#retractsInARow === 0 || this.#retractsInARow >= PAIRED_WITHIN_ROWS);
  }

  noteRow(op: Op, bytes: number): void {
    this.#bytes += bytes;
    this.#retractsInARow = op === "retract" ? this.#retractsInARow + 1 : 0;
    this.#rowsSinceRetract = op === "retract" ? 0 : this.#rowsSinceRetract + 1;
  }

  /** No rows are held any more. */
  reset(): void {
    this.#bytes = 0;
    this.#retractsInARow = 0;
    this.#rowsSinceRetract = PAIRED_WITHIN_ROWS;
  }
}

/** The earlier parts of a large batch, in their order. They are valid until `close`. */
export class SpillFile {
  readonly parts: Part[] = [];
  readonly #file: ScratchFile;

  constructor(folder: string) {
    this.#file = new ScratchFile(folder);
  }

  add({ body, origins, ...rest }: Part): void {
    const spilled = this.#write(body);
    this.parts.push({ ...rest, spilled, body: NO_BYTES, spilledOrigins: origins && this.#write(origins) });
  }

  close(): void {
    closeSync(this.#file.fd);
  }

  #write(bytes: Buffer): Spilled {
    const start = this.#file.length;
    this.#file.append(bytes);
    return { fd: this.#file.fd, ranges: [[start, this.#file.length]] };
  }
}
