// A stage's working copy of its state, in LevelDB. It may be lost at any time; what must last is in the journal.
import { join } from "node:path";
import { CdcError, codeOf, messageOf, statOf } from "@cdc/base";
import type { ClassicLevel } from "classic-level";

const WRITES_PER_BATCH = 4096;
const SCAN_KEYS = 1000;
const MIB = 1024 * 1024;

/** A key and its new value; undefined removes it. */
export type Write = readonly [key: string, value: string | undefined];

export class LevelStore {
  readonly folder: string;
  readonly #level: ClassicLevel;
  /** When each of LevelDB's finished files was last written, as first seen. */
  #written = new Map<string, bigint>();

  /** `openCount` is how many stores the stage has open. They divide the memory for buffers among them. */
  static async open(folder: string, openCount = 1, createIfMissing = true): Promise<LevelStore> {
    const { ClassicLevel } = await import("classic-level");
    const portion = (mib: number): number => Math.ceil(mib / openCount) * MIB;
    // LevelDB maps its open files into memory, at 2 MiB each, and takes no limit below 74.
    const level = new ClassicLevel(folder, {
      createIfMissing,
      maxOpenFiles: openCount > 1 ? 74 : 138,
      writeBufferSize: portion(16),
      cacheSize: portion(8),
    });
    await level.open().catch((thrown) => {
      throw failure(folder, thrown instanceof Error ? (thrown.cause ?? thrown) : thrown);
    });
    return new LevelStore(folder, level);
  }

  private constructor(folder: string, level: ClassicLevel) {
    this.folder = folder;
    this.#level = level;
  }

  get(key: string): string | undefined {
    try {
      return this.#level.getSync(key);
    } catch (cause) {
      throw failure(this.folder, cause);
    }
  }

  async write(writes: Iterable<Write>): Promise<void> {
    let batch = this.#level.batch();
    const send = (): Promise<void> =>
      batch.write().catch((cause) => {
        throw failure(this.folder, cause);
      });
    for (const [key, value] of writes) {
      if (value === undefined) batch.del(key);
      else batch.put(key, value);
      if (batch.length < WRITES_PER_BATCH) continue;
      await send();
      batch = this.#level.batch();
    }
    await send();
  }

  /** The keys with this prefix, as of the time of the call. */
  async *keys(prefix: string): AsyncGenerator<string[]> {
    const iterator = this.#level.keys({ gte: prefix, lt: `${prefix}\u{10ffff}\u{10ffff}` });
    try {
      for (let keys = await iterator.nextv(SCAN_KEYS); keys.length > 0; keys = await iterator.nextv(SCAN_KEYS))
        yield keys;
    } finally {
      await iterator.close();
    }
  }

  /** LevelDB checks nothing that it reads, so this throws if another program has changed or removed a finished file. */
  assertUntouched(): void {
    const before = this.#written;
    this.#written = new Map();
    for (const [name, bytes] of this.#finishedFiles()) {
      const stats = statOf(join(this.folder, name));
      // A compaction may have removed it in this moment.
      if (stats === undefined && !this.#finishedFiles().has(name)) continue;
      if (stats === undefined || Number(stats.size) !== bytes || stats.mtimeNs !== (before.get(name) ?? stats.mtimeNs))
        throw damaged(this.folder, `${name} was ${stats === undefined ? "removed" : "changed"}`);
      this.#written.set(name, stats.mtimeNs);
    }
  }

  /** Moves all that was written from LevelDB's log, whose loss it would not notice, into finished files. */
  flush(): Promise<void> {
    return this.#level.compactRange("\0", "\0");
  }

  #finishedFiles(): Map<string, number> {
    const listed = this.#level.getProperty("leveldb.sstables").matchAll(/^ (\d+):(\d+)\[/gm);
    return new Map([...listed].map(([, number, bytes]) => [`${number.padStart(6, "0")}.ldb`, Number(bytes)]));
  }

  close(): Promise<void> {
    return this.#level.close();
  }
}

/** The files are not as LevelDB wrote them. */
export class DamagedCopy extends CdcError {}

function damaged(folder: string, problem: string, cause?: unknown): DamagedCopy {
  return new DamagedCopy(
    `the working copy of the state in ${folder} is damaged (${problem}); run the pipe again, which builds a new one`,
    { cause },
  );
}

function failure(folder: string, cause: unknown): CdcError {
  if (codeOf(cause) === "LEVEL_CORRUPTION" || /No such file|does not exist/.test(messageOf(cause)))
    return damaged(folder, messageOf(cause), cause);
  return new CdcError(`cannot keep state in ${folder}: ${messageOf(cause)}; make room there, and run the pipe again`, {
    cause,
  });
}
