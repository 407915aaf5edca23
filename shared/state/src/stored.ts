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
import { Disk, type Write } from "./disk.ts";
import { Journal } from "./journal.ts";
import type { Backing } from "./state.ts";
import { discard, WorkingCopies } from "./working-copy.ts";

const STATE_FORMAT = 1;
const MARK = "mark";
const WRITES_PER_SEGMENT = 200_000;
const ANEW = "or start a new job, with another --job, which computes everything again";

export interface Opening {
  readonly run: Run;
  readonly stage: number;
  readonly shape: Shape;
  /** Where the run starts. */
  readonly positions: StoredPositions;
}

/** Throws if the job has read rows that no state has seen. */
function assertNew({ run, stage, positions }: Opening, share: string | undefined): void {
  const job = quote(run.store.job);
  if (
    positions.some(([name]) => stageOf(name) === stage && (partitionOf(name) === undefined) !== (share === undefined))
  )
    throw new CdcError(
      `the state of the job ${job} was made with --copies ${share === undefined ? "many" : "one"}; give cdc-read that, ${ANEW}`,
    );
  if (positions.some(([name]) => (share === undefined ? !name.startsWith(START_PREFIX) : partitionOf(name) === share)))
    throw new CdcError(
      `the job ${job} has loaded rows that this stage has not seen, so the stage is new; take it out, ${ANEW}`,
    );
}

/**
 * Each write goes to the journal and to a working copy. A copy that was closed is kept under the name of the journal's
 * last segment, so the next run on this machine need not read the journal, if it starts there.
 */
export class StoredState implements Backing {
  readonly position: string;
  readonly disk: Disk;
  readonly #opening: Opening;
  readonly #journal: Journal;
  #told: Journal["chain"];
  /** Whether the copy holds what the journal does. */
  #isWhole = true;

  static async open(opening: Opening, share: string | undefined): Promise<StoredState> {
    const { run, stage, positions } = opening;
    const position = stateName(stage, share);
    const text = positions.find(([name]) => name === position)?.[1];
    if (text === undefined) assertNew(opening, share);
    const journal = new Journal(run.store, position, text === undefined ? [] : parseChain(position, text));
    const { disk, isFilled } = run.isDry
      ? {
          disk: await Disk.open(await fs.mkdtemp(join(tmpdir(), "cdc-state-")), run.assignment?.length),
          isFilled: false,
        }
      : await takeCopy(run, position, journal);
    const stored = new StoredState(opening, position, journal, disk);
    try {
      stored.#isWhole = isFilled;
      if (!isFilled) await journal.replay((writes) => stored.disk.write(writes));
      disk.assertUntouched();
      stored.#isWhole = true;
      await stored.#checkMark();
      return stored;
    } catch (thrown) {
      await stored.close();
      throw thrown;
    }
  }

  private constructor(opening: Opening, position: string, journal: Journal, disk: Disk) {
    this.position = position;
    this.disk = disk;
    this.#opening = opening;
    this.#journal = journal;
    this.#told = journal.chain;
  }

  async write(writes: Iterable<Write>): Promise<void> {
    if (this.#opening.run.isDry) return this.disk.write(writes);
    const some: Write[] = [];
    const send = async (): Promise<void> => {
      this.#isWhole = false;
      const results = await Promise.allSettled([this.#journal.append(some), this.disk.write(some)]);
      for (const result of results) if (result.status === "rejected") throw result.reason;
      this.#isWhole = true;
      some.length = 0;
    };
    for (const write of writes) if (some.push(write) === WRITES_PER_SEGMENT) await send();
    if (some.length > 0) await send();
  }

  /** Gives the position's value for the checkpoint, if that has changed. The job has committed up to `committed`. */
  async pass(checkpoint: number, committed: number): Promise<string | undefined> {
    const { chain } = this.#journal;
    // What was computed from a damaged copy must not be committed.
    this.#isWhole = false;
    this.disk.assertUntouched();
    this.#isWhole = true;
    await this.#journal.tidy(checkpoint, committed);
    const isNews = chain !== this.#told;
    this.#told = chain;
    return isNews ? formatChain(chain) : undefined;
  }

  async close(): Promise<void> {
    const { run } = this.#opening;
    const [last] = this.#journal.chain.at(-1) ?? [];
    if (run.isDry || !this.#isWhole || last === undefined) return discard(this.disk);
    await new WorkingCopies(run, this.position).keep(this.disk, last);
  }

  async #checkMark(): Promise<void> {
    const { run, shape } = this.#opening;
    const text = this.disk.get(MARK);
    if (text === undefined) return this.write([[MARK, JSON.stringify({ format: STATE_FORMAT, shape })]]);
    const mark: { readonly format: number; readonly shape: Shape } = JSON.parse(text);
    assertFormat(`${run.store.place}/${this.position}`, mark.format, STATE_FORMAT);
    const differing = Object.keys({ ...shape, ...mark.shape }).find((name) => mark.shape[name] !== shape[name]);
    if (differing !== undefined)
      throw new CdcError(
        `the state of the job ${quote(run.store.job)} does not fit this pipe, which differs in ${differing}; change that back, ${ANEW}`,
      );
  }
}

/** Gives the working copy, and whether it is filled already. It removes what earlier runs have left. */
async function takeCopy(run: Run, position: string, journal: Journal): Promise<{ disk: Disk; isFilled: boolean }> {
  const copies = new WorkingCopies(run, position);
  const [strays, listed] = await Promise.all([journal.strays(), copies.list()]);
  // If the run still has the job after looking, then nothing that it saw is a newer run's.
  await run.state();
  await journal.remove(strays);
  return copies.take(listed, journal.chain.at(-1)?.[0] ?? "");
}

/** What the state's meaning depends on, by the names that users have for it. */
export type Shape = Readonly<Record<string, string | undefined>>;
