import { type Input, MISSING, type Output } from "@cdc/json";
import { type Change, formatLine, type LineScanner } from "@cdc/lines";
import type { Buffers } from "./buffers.ts";
import type { Part } from "./sink.ts";

/** Gathers the open batch. Its methods throw a BadRecord for a row that the destination cannot take. */
export interface Collector {
  /** Takes the line `input[start, end)`, which the scanner has scanned. False if it needs `add`. */
  addScanned(input: Input, scanner: LineScanner, start: number, end: number): boolean;
  /** Gives a promise where it must first ask the destination; wait for that before anything else is added. */
  add(change: Change, bytes: Buffer, lineNumber: number): Promise<void> | undefined;
  seal(): Promise<Part[]>;
}

/** For a sink that stores change lines as they are. */
export class LineCollector implements Collector {
  readonly #buffers: Buffers;
  readonly #keepsMeta: boolean;
  #out: Output | undefined;
  #rows = 0;

  constructor(buffers: Buffers, keepsMeta: boolean) {
    this.#buffers = buffers;
    this.#keepsMeta = keepsMeta;
  }

  addScanned(input: Input, { meta }: LineScanner, start: number, end: number): boolean {
    if ((!this.#keepsMeta && meta.kind !== MISSING) || input.bytes[end - 1] === 0x0d) return false;
    this.#next().copy(input, start, end + 1);
    return true;
  }

  add({ row, meta }: Change): undefined {
    this.#next().text(`${formatLine(this.#keepsMeta ? meta.members : undefined, row)}\n`);
  }

  async seal(): Promise<Part[]> {
    const [out, rows] = [this.#out, this.#rows];
    this.#out = undefined;
    this.#rows = 0;
    return out === undefined ? [] : [{ table: "", action: "append", columns: [], key: [], rows, body: out.written() }];
  }

  #next(): Output {
    this.#rows++;
    this.#out ??= this.#buffers.take();
    return this.#out;
  }
}
