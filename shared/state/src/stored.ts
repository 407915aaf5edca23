// A stage's state in a job, for all of the job or for one partition.
import { promises as fs } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { CdcError, quote } from "@cdc/base";
import {
  assertFormat,
  formatChain,
  parseChain,
  partitionOf,
  type Run,
  START_PREFIX,
  type StoredPositions,
  stageOf,
  stateName,
} from "@cdc/job";
import { Journal } from "./journal.ts";
import { LevelStore, type Write } from "./level-store.ts";
import type { StateBackend } from "./state.ts";
import { discard, WorkingCopies } from "./working-copy.ts";

const STATE_FORMAT = 1;
const HEADER_KEY = "mark";
const WRITES_PER_SEGMENT = 200_000;
const OR_NEW_JOB = "or start a new job, with another --job, which computes everything again";

export interface StoredStateOptions {
  readonly run: Run;
  readonly stage: number;
  readonly shape: Shape;
  /** The positions that the run resumes from. */
  readonly positions: StoredPositions;
}

/** Throws if the job has read rows that are missing from this stage's state. */
function assertNew({ run, stage, positions }: StoredStateOptions, partition: string | undefined): void {
  const job = quote(run.store.job);
  if (
    positions.some(
      ([name]) => stageOf(name) === stage && (partitionOf(name) === undefined) !== (partition === undefined),
    )
  )
    throw new CdcError(
      `the state of the job ${job} was made with --copies ${partition === undefined ? "many" : "one"}; give cdc-read that, ${OR_NEW_JOB}`,
    );
  if (
    positions.some(([name]) =>
      partition === undefined ? !name.startsWith(START_PREFIX) : partitionOf(name) === partition,
    )
  )
    throw new CdcError(
      `the job ${job} has loaded rows that this stage has not seen, so the stage is new; take it out, ${OR_NEW_JOB}`,
    );
}

/**
 * Each write goes to the journal and to a working copy. A copy that was closed is kept under the name of the journal's
 * last segment, so the next run on this machine need not read the journal, if it starts there.
 */
export class StoredState implements StateBackend {
  readonly position: string;
  readonly disk: LevelStore;
  readonly #options: StoredStateOptions;
  readonly #journal: Journal;
  #reportedChain: Journal["chain"];
  /** Whether the copy holds what the journal does. */
  #isInSync = true;

  static async open(options: StoredStateOptions, partition: string | undefined): Promise<StoredState> {
    const { run, stage, positions } = options;
    const position = stateName(stage, partition);
    const text = positions.find(([name]) => name === position)?.[1];
    if (text === undefined) assertNew(options, partition);
    const journal = new Journal(run.store, position, text === undefined ? [] : parseChain(position, text));
    const { disk, isFilled } = run.isDry
      ? {
          disk: await LevelStore.open(await fs.mkdtemp(join(tmpdir(), "cdc-state-")), run.assignment?.length),
          isFilled: false,
        }
      : await takeCopy(run, position, journal);
    const stored = new StoredState(options, position, journal, disk);
    try {
      stored.#isInSync = isFilled;
      if (!isFilled) await journal.replay((writes) => stored.disk.write(writes));
      disk.assertUntouched();
      stored.#isInSync = true;
      await stored.#checkHeader();
      return stored;
    } catch (thrown) {
      await stored.close();
      throw thrown;
    }
  }

  private constructor(options: StoredStateOptions, position: string, journal: Journal, disk: LevelStore) {
    this.position = position;
    this.disk = disk;
    this.#options = options;
    this.#journal = journal;
    this.#reportedChain = journal.chain;
  }

  async write(writes: Iterable<Write>): Promise<void> {
    if (this.#options.run.isDry) return this.disk.write(writes);
    const some: Write[] = [];
    const send = async (): Promise<void> => {
      this.#isInSync = false;
      const results = await Promise.allSettled([this.#journal.append(some), this.disk.write(some)]);
      for (const result of results) if (result.status === "rejected") throw result.reason;
      this.#isInSync = true;
      some.length = 0;
    };
    for (const write of writes) if (some.push(write) === WRITES_PER_SEGMENT) await send();
    if (some.length > 0) await send();
  }

  /** Returns the position's value for the checkpoint, if that has changed. The job has committed up to `committed`. */
  async checkpoint(checkpoint: number, committed: number): Promise<string | undefined> {
    const { chain } = this.#journal;
    // What was computed from a damaged copy must not be committed.
    this.#isInSync = false;
    this.disk.assertUntouched();
    this.#isInSync = true;
    await this.#journal.removeObsolete(checkpoint, committed);
    const hasChanged = chain !== this.#reportedChain;
    this.#reportedChain = chain;
    return hasChanged ? formatChain(chain) : undefined;
  }

  async close(): Promise<void> {
    const { run } = this.#options;
    const [last] = this.#journal.chain.at(-1) ?? [];
    if (run.isDry || !this.#isInSync || last === undefined) return discard(this.disk);
    await new WorkingCopies(run, this.position).keep(this.disk, last);
  }

  async #checkHeader(): Promise<void> {
    const { run, shape } = this.#options;
    const text = this.disk.get(HEADER_KEY);
    if (text === undefined) return this.write([[HEADER_KEY, JSON.stringify({ format: STATE_FORMAT, shape })]]);
    const header: { readonly format: number; readonly shape: Shape } = JSON.parse(text);
    assertFormat(`${run.store.place}/${this.position}`, header.format, STATE_FORMAT);
    const differing = Object.keys({ ...shape, ...header.shape }).find((name) => header.shape[name] !== shape[name]);
    if (differing !== undefined)
      throw new CdcError(
        `the state of the job ${quote(run.store.job)} does not fit this pipe, which differs in ${differing}; change that back, ${OR_NEW_JOB}`,
      );
  }
}

/** Gives the working copy, and whether it is filled already. It removes what earlier runs have left. */
async function takeCopy(
  run: Run,
  position: string,
  journal: Journal,
): Promise<{ disk: LevelStore; isFilled: boolean }> {
  const copies = new WorkingCopies(run, position);
  const [orphans, listed] = await Promise.all([journal.orphans(), copies.list()]);
  // If the run still has the job after looking, then nothing that it saw is a newer run's.
  await run.state();
  await journal.remove(orphans);
  return copies.take(listed, journal.chain.at(-1)?.[0] ?? "");
}

/** What the state's meaning depends on, by the names that users have for it. */
export type Shape = Readonly<Record<string, string | undefined>>;
