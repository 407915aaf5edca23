// Blocks and results travel between threads in slots of shared memory, which are reused.
import type { Worker } from "node:worker_threads";
import { CdcError, messageOf, writeAll } from "@cdc/base";
import { borrow } from "@cdc/kernel";
import type { ProgramSpec } from "./spec.ts";
import { type Transformed, Transformer } from "./transform.ts";

/** A thread runs the tool's own file, with this as its only argument. */
export const THREAD_ARGUMENT = "--worker-thread";
/** A thread works on one block, and has enough queued to stay busy while the main thread does one itself. */
const BLOCKS_PER_THREAD = 3;
const SLOT_BYTES = 1024 * 1024;
/** V8 workers shared memory byte by byte, unless both sides are equally far into a word. */
const WORD_BYTES = 8;

type Reply = Transformed | { readonly failure: string };

/** Joins the pieces, in `slot` if they fit there. The last piece is the long one, and keeps its alignment. */
function into(slot: ArrayBufferLike | undefined, pieces: readonly Uint8Array[]): Uint8Array {
  const length = pieces.reduce((sum, piece) => sum + piece.length, 0);
  const last = pieces.at(-1);
  const offset = last === undefined ? 0 : (last.byteOffset + last.length - length) & (WORD_BYTES - 1);
  const fits = slot !== undefined && offset + length <= slot.byteLength;
  const joined = new Uint8Array(fits ? slot : new SharedArrayBuffer(Math.max(2 * length, SLOT_BYTES)), offset, length);
  let at = 0;
  for (const piece of pieces) {
    joined.set(piece, at);
    at += piece.length;
  }
  return joined;
}

/**
 * Transformers on several threads. The main thread, which also reads and writes, takes what the others have no room
 * for.
 */
export class ThreadPool {
  readonly #own: Transformer;
  readonly #threads: { readonly worker: Worker; readonly waiting: ((reply: Reply) => void)[] }[];
  readonly #free: ArrayBufferLike[] = [];

  static async start(own: Transformer, spec: ProgramSpec, threads: number): Promise<ThreadPool> {
    const { Worker } = await import("node:worker_threads");
    const options = { workerData: spec, argv: [THREAD_ARGUMENT], resourceLimits: { maxYoungGenerationSizeMb: 8 } };
    return new ThreadPool(
      own,
      Array.from({ length: threads - 1 }, () => new Worker(new URL(import.meta.url), options)),
    );
  }

  private constructor(own: Transformer, threads: readonly Worker[]) {
    this.#own = own;
    this.#threads = threads.map((worker) => {
      const waiting: ((reply: Reply) => void)[] = [];
      return { worker: worker.on("message", (reply: Reply) => waiting.shift()?.(reply)), waiting };
    });
  }

  /** The blocks are copied before it returns. The output is valid until it is released. */
  async transform(blocks: readonly Buffer[]): Promise<Transformed> {
    const { worker, waiting } = this.#threads.reduce((least, one) =>
      one.waiting.length < least.waiting.length ? one : least,
    );
    if (waiting.length >= BLOCKS_PER_THREAD)
      return this.#own.transform(blocks, (output) => into(this.#free.pop(), [output]));
    worker.postMessage(into(this.#free.pop(), blocks));
    const reply = await new Promise<Reply>((resolve) => waiting.push(resolve));
    if ("failure" in reply) throw new CdcError(reply.failure);
    return reply;
  }

  release({ output }: Transformed): void {
    this.#free.push(output.buffer);
  }

  close(): void {
    // Nothing depends on when the threads are gone, so their end is not awaited.
    for (const { worker } of this.#threads) void worker.terminate();
  }
}

export async function serveAsThread(): Promise<void> {
  const { parentPort, workerData } = await import("node:worker_threads");
  const transformer = new Transformer(workerData, { log: (text) => writeAll(2, Buffer.from(text)) });
  let own = borrow(SLOT_BYTES) ?? Buffer.alloc(0);
  parentPort?.on("message", (block: Uint8Array) => {
    try {
      const end = block.byteOffset + block.length;
      if (own.length < end) own = Buffer.alloc(end);
      own.set(block, block.byteOffset);
      const lines = own.subarray(block.byteOffset, end);
      parentPort.postMessage(transformer.transform([lines], (output) => into(block.buffer, [output])));
    } catch (thrown) {
      parentPort.postMessage({ failure: messageOf(thrown) });
    }
  });
}
