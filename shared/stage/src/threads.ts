import type { Worker } from "node:worker_threads";
import { writeAll } from "@cdc/cli";
import { CdcError, messageOf } from "@cdc/errors";
import type { Recipe } from "./recipe.ts";
import { type Transformed, Transformer } from "./transform.ts";

/** A worker runs the tool's own file, with this as its only argument. */
export const WORKER_WORD = "--worker-thread";

type Reply = Transformed | { readonly failure: string };

/** Transformers on worker threads, which take blocks in turn. */
export class Pool {
  readonly #workers: { readonly worker: Worker; readonly waiting: ((reply: Reply) => void)[] }[];
  #turn = 0;

  static async start(recipe: Recipe, threads: number): Promise<Pool> {
    const { Worker } = await import("node:worker_threads");
    const options = { workerData: recipe, argv: [WORKER_WORD], resourceLimits: { maxYoungGenerationSizeMb: 8 } };
    return new Pool(Array.from({ length: threads }, () => new Worker(new URL(import.meta.url), options)));
  }

  private constructor(workers: readonly Worker[]) {
    this.#workers = workers.map((worker) => {
      const waiting: ((reply: Reply) => void)[] = [];
      return { worker: worker.on("message", (reply: Reply) => waiting.shift()?.(reply)), waiting };
    });
  }

  /** The blocks are copied before it returns. */
  async transform(blocks: readonly Buffer[]): Promise<Transformed> {
    const { worker, waiting } = this.#workers[this.#turn++ % this.#workers.length];
    const joined = new Uint8Array(blocks.reduce((sum, block) => sum + block.length, 0));
    let at = 0;
    for (const block of blocks) {
      joined.set(block, at);
      at += block.length;
    }
    worker.postMessage(joined, [joined.buffer]);
    const reply = await new Promise<Reply>((resolve) => waiting.push(resolve));
    if ("failure" in reply) throw new CdcError(reply.failure);
    return reply;
  }
}

export async function serveAsWorker(): Promise<void> {
  const { parentPort, workerData } = await import("node:worker_threads");
  const transformer = new Transformer(workerData, { log: (text) => writeAll(2, Buffer.from(text)) });
  parentPort?.on("message", (block: Uint8Array) => {
    try {
      const result = transformer.transform([Buffer.from(block.buffer, block.byteOffset, block.length)]);
      const output = new Uint8Array(result.output);
      parentPort.postMessage({ ...result, output }, [output.buffer]);
    } catch (thrown) {
      parentPort.postMessage({ failure: messageOf(thrown) });
    }
  });
}
