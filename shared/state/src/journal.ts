import { closeSync } from "node:fs";
import { chunksIn, randomId } from "@cdc/base";
import { type CheckpointStore, Checksum, checksumOfFile, Damaged, type Segment, segmentProblem } from "@cdc/job";
import type { Write } from "./level-store.ts";
import { chunksOf, lineOf, linesOf, merged, writesOf } from "./segments.ts";

/** A segment is merged with those after it once it is no more than this many times their size. */
const GROWTH = 2;
/** Up to this, writing a segment again costs less than having one more. */
const SMALL_BYTES = 16 * 1024;
const COMPUTE_AGAIN =
  "restore a savepoint with cdc-job restore, or compute everything again with cdc-job reset --to earliest";
/** Up to this, a segment is not fetched again to be merged. */
const HELD_BYTES = 256 * 1024;

/**
 * A stage's state in the job store: a chain of files that never change, each with the changes since the one before.
 * The chain is one of the job's positions, so the loader commits it with the rows. Sizes fall by half or more along it,
 * which keeps it short, while a change is written again only about once for each of its links.
 */
export class Journal {
  chain: readonly Segment[];
  readonly #store: CheckpointStore;
  readonly #folder: string;
  readonly #held = new Map<string, Buffer[]>();
  /** The segments that have left the chain, each with the checkpoint that records this. The newest have none yet. */
  #dropped: { readonly name: string; checkpoint?: number }[] = [];

  constructor(store: CheckpointStore, position: string, chain: readonly Segment[]) {
    this.#store = store;
    this.#folder = `${position}/`;
    this.chain = chain;
  }

  /** Passes all that it holds to `take`, oldest first. */
  async replay(take: (writes: Iterable<Write>) => Promise<void>): Promise<void> {
    const checked: Segment[] = [];
    for (const segment of this.chain) {
      const [name, bytes, checksum] = segment;
      await this.#reading([segment], async ([lines], [fd]) => {
        checked.push([name, bytes, checksum ?? checksumOfFile(fd)]);
        await take(writesOf(lines));
      });
    }
    // Segments of format 1 get their checksums here, and the next checkpoint stores those.
    if (this.chain.some(([, , checksum]) => checksum === undefined)) this.chain = checked;
  }

  /** Adds a segment, in which no key may come twice. The writes are durable when the promise resolves. */
  async append(writes: readonly Write[]): Promise<void> {
    const lines = writes.map(lineOf).sort();
    let bytes = lines.reduce((sum, { length }) => sum + length + 1, 0);
    let kept = this.chain.length;
    while (kept > 0 && this.chain[kept - 1][1] <= Math.max(GROWTH * bytes, SMALL_BYTES)) bytes += this.chain[--kept][1];
    const name = randomId();
    const ended = this.chain.slice(kept);
    const held: Buffer[] = [];
    const checksum = new Checksum();
    let size = 0;
    function* measured(chunks: Iterable<Buffer>): Generator<Buffer> {
      for (const chunk of chunks) {
        size += chunk.length;
        if (size <= HELD_BYTES) held.push(chunk);
        yield chunk;
      }
    }
    const isMade = await this.#reading(ended, (older) => {
      const all = older.reduceRight<Iterable<string>>((newer, old) => merged(old, newer), lines);
      return this.#store.storage.create(this.#folder + name, measured(checksum.of(chunksOf(all, kept === 0))));
    });
    if (!isMade) throw this.#store.fenced();
    if (size <= HELD_BYTES) this.#held.set(name, held);
    for (const [old] of ended) this.#held.delete(old);
    this.#dropped.push(...ended.map(([old]) => ({ name: old })));
    this.chain = [...this.chain.slice(0, kept), [name, size, checksum.value]];
  }

  /**
   * Deletes the segments that no checkpoint from `committed` on needs. The current chain is recorded in `checkpoint`.
   */
  async removeObsolete(checkpoint: number, committed: number): Promise<void> {
    for (const dropped of this.#dropped) dropped.checkpoint ??= checkpoint;
    const done = this.#dropped.filter((dropped) => Number(dropped.checkpoint) <= committed);
    this.#dropped = this.#dropped.slice(done.length);
    await this.remove(done.map(({ name }) => name));
  }

  /** The files that are not in the chain. */
  async orphans(): Promise<string[]> {
    const names = await this.#store.storage.list(this.#folder);
    return names.filter((name) => !name.endsWith("/") && !this.chain.some(([own]) => own === name));
  }

  async remove(names: readonly string[]): Promise<void> {
    await Promise.all(names.map((name) => this.#store.storage.remove(this.#folder + name)));
  }

  async #reading<T>(
    segments: readonly Segment[],
    work: (lines: Generator<string, undefined>[], files: readonly number[]) => Promise<T>,
  ): Promise<T> {
    const files: number[] = [];
    const open = async (segment: Segment): Promise<Iterable<Buffer>> => {
      const fd = await this.#store.storage.open(this.#folder + segment[0]);
      if (fd !== undefined) files.push(fd);
      const problem = fd === undefined ? "is missing" : segmentProblem(fd, segment);
      if (fd !== undefined && problem === undefined) return chunksIn(fd);
      throw new Damaged(`${this.#store.place}/${this.#folder}`, `${segment[0]} ${problem}`, COMPUTE_AGAIN);
    };
    try {
      const all: Generator<string, undefined>[] = [];
      for (const segment of segments) all.push(linesOf(this.#held.get(segment[0]) ?? (await open(segment))));
      return await work(all, files);
    } finally {
      for (const fd of files) closeSync(fd);
    }
  }
}
