import { isUtf8 } from "node:buffer";
import { BadRecord, CdcError, type Io } from "@cdc/base";
import { type Json, type JsonObject, parse } from "@cdc/values";
import { decodeUtf8 } from "./line.ts";
import { formatLine, META_KEY, placeOf } from "./meta.ts";
import { SideFile } from "./side-file.ts";

const MAX_WARNINGS = 5;

/** The member of `_cdc` in which a dead letter keeps these bytes. */
export function keep(name: string, bytes: Buffer): [string, Json] {
  return isUtf8(bytes) ? [name, bytes.toString()] : [`${name}_base64`, bytes.toString("base64")];
}

function parseObject(bytes: Buffer): JsonObject | undefined {
  try {
    const value = parse(decodeUtf8(bytes));
    return value instanceof Map ? value : undefined;
  } catch (thrown) {
    if (thrown instanceof BadRecord) return undefined;
    throw thrown;
  }
}

/** The way out follows the first semicolon that is not within quotes or brackets. */
function splitProblem(problem: string): [cause: string, wayOut?: string] {
  const cause = /^(?:"(?:[^"\\]|\\.)*"|\((?:[^()]|\([^()]*\))*\)|[^;"(])*(?=; )/.exec(problem)?.[0];
  return cause === undefined ? [problem] : [cause, problem.slice(cause.length + 2)];
}

export interface BadRecordOptions {
  /** Whether a bad record stops the run, or is skipped and counted. By default it stops it. */
  readonly onError?: "stop" | "skip";
  /** Bad records are skipped, and added to this file. */
  readonly deadLetterFile?: string;
}

/** Applies `--on-error` and `--dead-letter`. */
export class BadRecords {
  readonly #io: Pick<Io, "counts" | "warn">;
  readonly #skips: boolean;
  readonly #path: string | undefined;
  readonly #file: SideFile | undefined;

  /** A dry run goes on where a real one would, and writes no dead letter. */
  constructor({ onError, deadLetterFile }: BadRecordOptions, io: Pick<Io, "counts" | "warn">, isDry = false) {
    this.#io = io;
    this.#path = isDry ? undefined : deadLetterFile;
    this.#skips = onError === "skip" || deadLetterFile !== undefined;
    this.#file = this.#path === undefined ? undefined : new SideFile(this.#path, "--dead-letter");
  }

  get stops(): boolean {
    return !this.#skips;
  }

  /** Handles a bad line of the input. */
  line(problem: string, bytes: Buffer, lineNumber: number): void {
    const row = parseObject(bytes);
    const members = row?.get(META_KEY) ?? new Map();
    const place = placeOf(members) ?? `line ${lineNumber}`;
    if (row === undefined || !(members instanceof Map))
      return this.record(problem, place, new Map([keep("raw", bytes)]));
    row.delete(META_KEY);
    this.record(problem, place, members, row);
  }

  /** Throws if bad records stop the run. `members` and `row` make the dead letter. */
  record(problem: string, place: string, members: JsonObject, row: JsonObject = new Map()): void {
    const [cause, wayOut = "fix it, or set it aside with --dead-letter FILE"] = splitProblem(problem);
    if (!this.#skips) throw new CdcError(`${cause} (${place}); ${wayOut}`);
    if (++this.#io.counts.skipped <= MAX_WARNINGS) this.#io.warn(`skipping a record: ${cause} (${place})`);
    this.#file?.append(Buffer.from(`${formatLine(new Map(members).set("error", `${cause} (${place})`), row)}\n`));
  }

  /** Call it before a checkpoint goes on: once the job has moved past a record, this is its only copy. */
  sync(): void {
    this.#file?.sync();
  }

  finish(): void {
    this.sync();
    const { skipped } = this.#io.counts;
    if (skipped > 0)
      this.#io.warn(
        `skipped ${skipped} bad record${skipped === 1 ? "" : "s"}${this.#path ? `, kept in ${this.#path}` : ""}`,
      );
  }

  close(): void {
    this.#file?.close();
  }
}
