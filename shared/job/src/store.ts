import { closeSync, promises as fs } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { CdcError, makeFolder, quote, type Retry, randomId, UsageError } from "@cdc/base";
import type { Bucket } from "@cdc/objects";
import { bucketStorage } from "./bucket-storage.ts";
import { Checksum, checksumOfFile, Damaged, WRONG_CHECKSUM } from "./checksum.ts";
import { NO_MARK } from "./mark.ts";
import { mergePositions, type StoredPositions } from "./positions.ts";
import { type Spoolable, withHeader } from "./spool.ts";
import { type Assignment, formatState, type JobState, type Pending, parseState, type Spooled } from "./state.ts";
import { folderStorage, type Storage, unwritable, within } from "./storage.ts";

/** Another run of the job has taken over. */
export class Fenced extends CdcError {
  /** Two runs that each want all of the job would take it from each other for ever. */
  override readonly isFinal: boolean;

  constructor(job: string, isWorker = false) {
    super(
      isWorker
        ? `another worker of the job ${quote(job)} has taken over this one's partitions, so it stops; start it again to get a new assignment`
        : `a newer run has taken over the job ${quote(job)}, so this one stops; let only one pipe run a job at a time`,
    );
    this.isFinal = !isWorker;
  }
}

/** Ids start with the time, so that names made from them sort by age. */
export function newJobId(): string {
  return `${Date.now().toString(16).padStart(12, "0")}${randomId().slice(-12)}`;
}

/** Returns the state of a job or a worker that has none yet. */
export function firstState(owner: string, destination: string): JobState {
  return { version: 0, id: newJobId(), owner, destination, batch: 0, checkpoint: 0, positions: [], mark: NO_MARK };
}

function localRoot(): string {
  return join(tmpdir(), `cdc-${process.getuid?.()}`);
}

/** A folder, or a prefix in a bucket, that holds jobs or a savepoint. */
export class JobStore {
  /** Its absolute path, or its URL. */
  readonly root: string;
  readonly isRemote: boolean;
  readonly storage: Storage;

  static inFolder(path: string): JobStore {
    const root = resolve(path);
    return new JobStore(root, folderStorage(root), false);
  }

  /** `connect` is called when the bucket is first needed. */
  static inBucket(url: string, connect: () => Promise<Bucket>, retry: Retry): JobStore {
    return new JobStore(url.replace(/\/+$/, ""), bucketStorage(connect, retry), true);
  }

  private constructor(root: string, storage: Storage, isRemote: boolean) {
    this.root = root;
    this.storage = storage;
    this.isRemote = isRemote;
  }

  job(name: string): CheckpointStore {
    const folder = name.replace(/^\.|[^A-Za-z0-9._-]/gu, (character) =>
      Buffer.from(character).toString("hex").replace(/../g, "%$&"),
    );
    if (folder === "" || folder.length > 255)
      throw new UsageError(`${quote(name)} is too short or too long for a job's name`);
    return new CheckpointStore(this, name, folder);
  }

  /** Every job that has a folder, whether or not it has run. */
  async jobs(): Promise<CheckpointStore[]> {
    const folders = (await this.storage.list("")).filter((name) => /^([\w.-]|%[\da-f]{2})+\/$/.test(name)).sort();
    return folders.map((name) => this.job(decodeURIComponent(name.slice(0, -1))));
  }
}

/** A job's state together with the states of the workers that have assignments. */
export interface JobSnapshot {
  readonly state: JobState;
  /** The job's own state comes first. */
  readonly parts: readonly { readonly store: CheckpointStore; readonly state: JobState }[];
  /** All committed positions, of the job and of its workers. */
  readonly positions: StoredPositions;
}

/** An empty file that is made after the first state. It distinguishes a job that has lost its state from a new one. */
export const STARTED_FILE = "started";
/** How often a listing must show that file and no state, before the state counts as lost. */
const MAX_LISTINGS = 5;

/** The folder of the worker stores, below that of their job. */
const WORKERS_FOLDER = "lanes/";

const NUMBERED_FILE = /^(\.?)(state|spool)-(\d+)/;

function stateFile(version: number): string {
  return `state-${String(version).padStart(12, "0")}.json`;
}

function newestOf(names: readonly string[]): number {
  return Math.max(0, ...names.map((name) => Number(/^state-(\d+)\.json$/.exec(name)?.[1] ?? 0)));
}

/**
 * The files of one job, or of one of its workers. Each state is a new numbered file, so creating one is a
 * compare-and-swap.
 */
export class CheckpointStore {
  readonly jobStore: JobStore;
  readonly job: string;
  readonly storage: Storage;
  /** Its path or URL, for messages. */
  readonly place: string;
  /** A folder on this machine for what may be lost. */
  readonly local: string;
  readonly #path: string;
  /** The newest spool of this run, which no state may name yet. */
  #nextSpool: string | undefined;

  constructor(jobStore: JobStore, job: string, path: string) {
    this.jobStore = jobStore;
    this.job = job;
    this.storage = within(jobStore.storage, `${path}/`);
    this.place = `${jobStore.root}/${path}`;
    this.local = jobStore.isRemote
      ? join(localRoot(), encodeURIComponent(jobStore.root).slice(-200), path)
      : this.place;
    this.#path = path;
  }

  /**
   * Assignments do not overlap, so a worker's first partition names its store. A worker store is never removed, which
   * keeps old runs fenced.
   */
  workerStore({ partitions }: Pick<Assignment, "partitions">): CheckpointStore {
    return new CheckpointStore(this.jobStore, this.job, `${this.#path}/${WORKERS_FOLDER}${partitions[0]}`);
  }

  /** Returns every worker store that the job has ever had. */
  async workerStores(): Promise<CheckpointStore[]> {
    const foldersIn = async (path: string): Promise<string[]> =>
      (await this.storage.list(path)).filter((name) => name.endsWith("/"));
    const workers: CheckpointStore[] = [];
    for (const topic of await foldersIn(WORKERS_FOLDER))
      for (const partition of await foldersIn(WORKERS_FOLDER + topic))
        workers.push(this.workerStore({ partitions: [topic + partition.slice(0, -1)] }));
    return workers;
  }

  /** Creates the folder `local`, which only its owner may read. */
  async makeLocal(): Promise<void> {
    try {
      await makeFolder(this.local, 0o700);
    } catch (cause) {
      throw unwritable(this.jobStore.isRemote ? localRoot() : this.jobStore.root, cause);
    }
    if (this.jobStore.isRemote && (await fs.lstat(localRoot())).uid !== process.getuid?.())
      throw new CdcError(`${localRoot()} belongs to another user; remove it, or set TMPDIR`);
  }

  fenced(): Fenced {
    return new Fenced(this.job, this.#path.includes("/"));
  }

  /** Undefined before the job's first run. */
  async read(): Promise<JobState | undefined> {
    for (;;) {
      const version = await this.#newest();
      if (version === 0) return undefined;
      // A newer state may replace it between the listing and the reading.
      const text = await this.storage.read(stateFile(version));
      if (text !== undefined) return parseState(text, `${this.place}/${stateFile(version)}`, version);
    }
  }

  async snapshot(): Promise<JobSnapshot | undefined> {
    for (;;) {
      const state = await this.read();
      if (state === undefined) return undefined;
      const workers = await Promise.all(
        (state.assignments ?? []).map(async (assignment) => {
          const store = this.workerStore(assignment);
          const own = await store.read();
          return own?.epoch === assignment.epoch ? [{ store, state: own }] : [];
        }),
      );
      if (workers.length > 0 && (await this.#newest()) !== state.version) continue;
      const parts = [{ store: this, state }, ...workers.flat()];
      return {
        state,
        parts,
        positions: mergePositions(
          [],
          parts.flatMap((part) => part.state.positions),
        ),
      };
    }
  }

  /** Stores the state that follows `version`. Throws Fenced if another run has changed the state since. */
  async swap(state: JobState): Promise<JobState> {
    const version = state.version + 1;
    if (!(await this.storage.create(stateFile(version), [Buffer.from(formatState(this.job, { ...state, version }))])))
      throw this.fenced();
    const names = await this.storage.list("");
    // Old states are removed, so a run that slept for long can create one. Only the highest counts.
    if (newestOf(names) !== version) throw this.fenced();
    if (state.version > 0 && !names.includes(stateFile(state.version))) {
      // The job was removed meanwhile, and must not come back.
      if ((await this.#newest()) === version) await this.storage.remove(stateFile(version));
      throw this.fenced();
    }
    if (!names.includes(STARTED_FILE)) await this.storage.create(STARTED_FILE, []);
    const outdated = names.filter((name) => {
      const [, draft, kind, number] = NUMBERED_FILE.exec(name) ?? [];
      const isNeeded =
        name === state.pending?.spool || (this.#nextSpool !== undefined && name.includes(this.#nextSpool));
      return !isNeeded && (kind === "state" || draft ? Number(number) < version : Number(number) <= version);
    });
    await Promise.all(outdated.map((name) => this.storage.remove(name)));
    if (state.pending?.spool === this.#nextSpool) this.#nextSpool = undefined;
    return { ...state, version };
  }

  async assertCurrent({ version }: JobState): Promise<void> {
    if ((await this.#newest()) !== version) throw this.fenced();
  }

  /** Stores a batch for a state that will come after `state`, and gives what its `pending` is to say of it. */
  async writeSpool({ version }: JobState, { parts, content, linkInto }: Spoolable): Promise<Spooled> {
    const spool = `spool-${version + 1}-${randomId()}`;
    this.#nextSpool = spool;
    const checksum = new Checksum();
    const linkable =
      linkInto === undefined ? undefined : this.storage.createLinkable?.(spool, checksum.of(content), linkInto);
    if (!(await (linkable ?? this.storage.create(spool, checksum.of(withHeader(parts, content)))))) throw this.fenced();
    return { spool, onlyPart: linkable && parts[0], checksum: checksum.value };
  }

  /** Opens a pending batch's spool and checks it. The caller closes the file. */
  async openSpool(state: JobState, { spool, checksum }: Pending): Promise<number> {
    const fd = await this.storage.open(spool);
    if (fd === undefined) {
      await this.assertCurrent(state);
      throw new Damaged(this.place, `${spool} is missing`);
    }
    if (checksum === undefined || checksumOfFile(fd) === checksum) return fd;
    closeSync(fd);
    throw new Damaged(`${this.place}/${spool}`, WRONG_CHECKSUM);
  }

  /** A listing can miss both a file that is being added and one that is being removed, so an empty one is made again. */
  async #newest(): Promise<number> {
    for (let listings = 1; ; listings++) {
      const names = await this.storage.list("");
      const version = newestOf(names);
      if (version > 0 || (listings > 1 && !names.includes(STARTED_FILE))) return version;
      if (listings === MAX_LISTINGS) throw new Damaged(this.place, "its state-*.json is missing");
    }
  }
}
