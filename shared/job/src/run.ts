import { existsSync, promises as fs, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CdcError, codeOf, type Io, quote, unlessMissing } from "@cdc/base";
import { storeFailure } from "./heartbeat.ts";
import { type Gauges, Monitor } from "./monitor.ts";
import { type JobState, WORKERS } from "./state.ts";
import { unwritable } from "./storage.ts";
import type { CheckpointStore } from "./store.ts";

/** The loader's answer to the reader's `begin`. */
export type Answer =
  /** It is opening the destination, or finishing an earlier run's batch. */
  | { readonly status: "preparing" }
  /**
   * The stored positions are final for the `begin` of that generation. The loader wants a checkpoint at least this
   * often.
   */
  | { readonly status: "ready"; readonly generation: number; readonly maxRows: number; readonly maxBytes: number }
  /** The loader only shows what it would do, so the reader starts at the stored positions and changes nothing. */
  | { readonly status: "dry-run" }
  /** It has ended, and has said why. */
  | { readonly status: "failed" };

/** In the file, the generation is called `turn`. */
function formatAnswer(answer: Answer): string {
  if (answer.status !== "ready") return JSON.stringify(answer);
  const { generation, ...rest } = answer;
  return JSON.stringify({ ...rest, turn: generation });
}

/** The file is empty from the moment that a loader claims the run until its first answer. */
function parseAnswer(text: string): Answer {
  if (text === "") return { status: "preparing" };
  const { turn, ...rest } = JSON.parse(text);
  return turn === undefined ? rest : { ...rest, generation: turn };
}

const FILE_KINDS = ["asked", "answer", "stop"] as const;
/** A run whose files are all older than this has crashed. */
const LEFTOVER_MS = 60_000;
/** These files exist for a moment only, and a live process can do without them. */
const TEMPORARY_FILE = /^\.(live-|failure\.|cdc-scratch-)/;

/** One run of a pipe. A pipe only flows forward, so later stages talk to the reader through these files. */
export class Run {
  readonly store: CheckpointStore;
  readonly id: string;
  /** The folder of the run's files. It is on this machine, even if the job store is a bucket. */
  readonly folder: string;
  /** The partitions that this worker reads. It is undefined for a run that has the whole job. */
  assignment: readonly string[] | undefined;
  /** The loader commits nothing, so no stage may change anything. */
  isDry = false;
  /** How often `assignment` and `isDry` have been set by a `begin`. */
  generation = 0;
  readonly gauges: Gauges = {};
  #monitor: Monitor | undefined;

  constructor(store: CheckpointStore, id: string, folder = store.local) {
    this.store = store;
    this.id = id;
    this.folder = folder;
  }

  /** Reports this stage's metrics for `cdc-job`, and stores its failure if this run owns the job. */
  watch(io: Pick<Io, "tool" | "counts" | "redact" | "atExit">): void {
    this.#monitor = new Monitor((stage) => this.path(`stage-${stage}`), io, this.gauges);
    io.atExit(async (failure) => {
      if (failure !== undefined && !this.isDry && (await this.#hasJob()))
        await storeFailure(this.store, this.id, failure);
    });
  }

  report(changes: Gauges): void {
    Object.assign(this.gauges, changes);
    this.#monitor?.report();
  }

  /**
   * Returns the state that this run commits to, or undefined for a worker without partitions. It throws if another run
   * owns that state now.
   */
  async state(): Promise<JobState | undefined> {
    const { store, assignment } = this;
    if (assignment?.length === 0) return undefined;
    const own = assignment === undefined ? store : store.workerStore({ partitions: assignment });
    const state = await own.read();
    if (state?.owner !== this.id) throw own.fenced();
    return state;
  }

  /** The reader calls this before it writes `begin`. */
  async ask(): Promise<void> {
    await this.store.makeLocal();
    await fs.writeFile(this.path("asked"), "").catch((cause) => {
      throw unwritable(this.folder, cause);
    });
  }

  /** The loader's first answer. It refuses a `begin` that was saved and played again, or sent to two loaders. */
  async accept(): Promise<void> {
    const { job } = this.store;
    const folder = this.folder;
    if (!existsSync(this.path("asked"))) {
      throw new CdcError(
        `the reader of the job ${quote(job)} is not waiting in ${folder}; pipe it straight in, with a job store that both can see`,
      );
    }
    try {
      await fs.writeFile(this.path("answer"), "", { flag: "wx" });
    } catch (cause) {
      if (codeOf(cause) !== "EEXIST") throw unwritable(this.folder, cause);
      throw new CdcError(
        `this run of the job ${quote(job)} already has a loader; give each destination a job of its own`,
        { cause },
      );
    }
  }

  async answer(answer: Answer): Promise<void> {
    const path = this.path("answer");
    try {
      await fs.writeFile(`${path}.new`, formatAnswer(answer));
      await fs.rename(`${path}.new`, path);
    } catch (cause) {
      throw unwritable(this.folder, cause);
    }
  }

  async readAnswer(): Promise<Answer | undefined> {
    const text = await unlessMissing(fs.readFile(this.path("answer"), "utf8"));
    return text === undefined ? undefined : parseAnswer(text);
  }

  /** Asks the reader to drain the pipe. */
  requestStop(): void {
    if (existsSync(this.path("asked"))) writeFileSync(this.path("stop"), "");
  }

  stopRequested(): boolean {
    return existsSync(this.path("stop"));
  }

  /** The reader calls this last. */
  close(): void {
    for (const kind of FILE_KINDS) rmSync(this.path(kind), { force: true });
  }

  async removeLeftovers(): Promise<void> {
    const all = await fs.readdir(this.folder);
    const names = all.filter((name) => name.startsWith("run-"));
    const runOf = (name: string): string => name.split(".")[0];
    const alive = new Set([`run-${this.id}`]);
    for (const name of names) {
      const stats = await unlessMissing(fs.stat(join(this.folder, name), { bigint: true }));
      if (Date.now() - Number(stats?.mtimeMs) < LEFTOVER_MS) alive.add(runOf(name));
    }
    const leftovers = [
      ...names.filter((name) => !alive.has(runOf(name))),
      ...all.filter((name) => TEMPORARY_FILE.test(name)),
    ];
    for (const name of leftovers) await fs.rm(join(this.folder, name), { force: true });
  }

  /** A debugging pipe, or a run that was replaced, does not own the job, and must not store a failure for it. */
  async #hasJob(): Promise<boolean> {
    const owner = (await this.store.read())?.owner;
    return owner === this.id || (owner === WORKERS && this.generation > 0);
  }

  path(kind: (typeof FILE_KINDS)[number] | `stage-${number}`): string {
    return join(this.folder, `run-${this.id}.${kind}`);
  }
}
