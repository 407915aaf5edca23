// A place for files keeps no mark, so that readers meet nothing but rows there. The names of the files stand for it.
import { type Mark, parseLoadId } from "@cdc/job";
import type { LoadHistory } from "../capabilities.ts";
import type { FileStorage } from "./storage.ts";

/** A bucket gives a thousand names for each request. */
const MAX_NAMES = 1_000_000;

/** By job and by batch, how many files there are. */
type FileCounts = Map<string, Map<number, number>>;

export interface NamesOptions {
  /** How the path of every file of this sink starts. */
  readonly start: string;
  readonly allowsMissing: boolean;
  readonly warn: (message: string) => void;
}

export class FileNames {
  readonly #storage: FileStorage;
  readonly #options: NamesOptions;
  /** The worker stores of a job are compared at the same time, and share one listing. */
  #listing: Promise<FileCounts | undefined> | undefined;

  constructor(storage: FileStorage, options: NamesOptions) {
    this.#storage = storage;
    this.#options = options;
  }

  /**
   * See `MarkLookup`. Other programs may move or delete files, oldest first, so the last batch counts as missing only
   * while an earlier one is still there.
   */
  async findMark({ jobId, mark, batch }: LoadHistory): Promise<Mark | undefined> {
    this.#listing ??= this.#list().finally(() => {
      this.#listing = undefined;
    });
    const counts = (await this.#listing)?.get(jobId) ?? new Map<number, number>();
    const lastBelow = (limit: number): number =>
      [...counts.keys()].reduce((last, number) => (number < limit ? Math.max(last, number) : last), 0);
    if (lastBelow(Infinity) > batch) return { batch: lastBelow(Infinity), index: 0 };
    if (mark === undefined || this.#options.allowsMissing) return undefined;
    const isWhole = (counts.get(mark.batch) ?? 0) >= (mark.parts ?? 1);
    return isWhole || lastBelow(mark.batch) === 0 ? undefined : { batch: lastBelow(mark.batch), index: 0 };
  }

  async #list(): Promise<FileCounts | undefined> {
    const { start, warn } = this.#options;
    const inventory: FileCounts = new Map();
    let seen = 0;
    const mayList = await this.#storage.walk(start, (paths) => {
      for (const path of paths) {
        const load = parseLoadId(path.slice(path.lastIndexOf("/") + 1));
        if (load === undefined) continue;
        const counts = inventory.get(load.jobId) ?? new Map<number, number>();
        inventory.set(load.jobId, counts.set(load.batch, (counts.get(load.batch) ?? 0) + 1));
      }
      seen += paths.length;
      return seen <= MAX_NAMES;
    });
    if (mayList && seen <= MAX_NAMES) return inventory;
    const cause = mayList ? `holds more than ${MAX_NAMES} files` : "cannot be listed by this account";
    warn(`${this.#storage.name} ${cause}, so it is not compared with the job's store`);
    return undefined;
  }
}
