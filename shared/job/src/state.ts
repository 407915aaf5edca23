// What a job stores of its progress.
import { Damaged, formatRecord, parseRecord } from "./checksum.ts";
import { type Mark, NO_MARK, parseLoadId } from "./mark.ts";
import type { StoredPositions } from "./positions.ts";

const STATE_FORMAT = 2;

/** The `owner` of a job that is split among workers. */
export const WORKERS = "copies";

/** Describes one part of a spooled batch. The loader adds the fields that its sink needs. */
export interface SpooledPart {
  readonly table: string;
  readonly action: string;
  readonly columns: readonly string[];
  readonly rows: number;
  readonly bytes: number;
  readonly originBytes?: number;
}

export interface Spooled {
  /** The file that holds a batch's rows. */
  readonly spool: string;
  /** Set where that file has no header, so that a link to it is the finished file of a sink. */
  readonly onlyPart?: SpooledPart;
  /** The file's checksum. Format 1 has none. */
  readonly checksum?: number;
}

/** A batch that is durable here and may or may not be in the destination. */
export interface Pending extends Spooled {
  readonly batch: number;
  /** See `Mark`. */
  readonly token?: number;
  /** The destination had a load of this number before it was first sent, so finding one there proves nothing. */
  readonly isTaken?: boolean;
  /** How many of its loads are known to be in. */
  readonly delivered: number;
  /** The rows of the next load that are being tried alone, to find those that the server rejects. */
  readonly slice?: { readonly from: number; readonly size: number };
  /** What the sink noted before the batch was first sent. It helps the sink find out later whether the batch went in. */
  readonly retentionProof?: string;
  /** Set when the loader could not find out whether a load went in, and has to ask the user. */
  readonly question?: { readonly load: string; readonly reason: string; readonly parts: readonly number[] };
  /** The user's decision about that load. It holds for one attempt. */
  readonly verdict?: "skip" | "resend";
  /** The job's checkpoint and positions once the batch is in. */
  readonly checkpoint: number;
  readonly positions: StoredPositions;
}

/**
 * The partitions that one worker reads from one rebalance to the next. The worker records its progress in the worker
 * store that is named after the first of them.
 */
export interface Assignment {
  /** It is higher than the epoch of every earlier assignment. */
  readonly epoch: number;
  readonly partitions: readonly string[];
}

/** The progress of a job, or of one of its workers. */
export interface JobState {
  /** Rises by one with each change. */
  readonly version: number;
  /** Random, so that a job that is removed and made again repeats no label. */
  readonly id: string;
  /** The run that may change the state. */
  readonly owner: string;
  readonly destination: string;
  /** The last batch number given out. A batch that is rolled back keeps its number for ever. */
  readonly batch: number;
  readonly checkpoint: number;
  readonly positions: StoredPositions;
  /** The id of the last load that went in. */
  readonly lastLoad?: string;
  /** What the destination's mark must be, unless it is that of the pending batch. Absent where that is not known. */
  readonly mark?: Mark;
  /** The user has moved the job, so its next run accepts whatever mark the destination has. */
  readonly adoptsMark?: boolean;
  /** When the positions last moved, in epoch milliseconds. */
  readonly committedMs?: number;
  /** What the sink wants to know again in the next run. */
  readonly sinkMemory?: StoredPositions;
  readonly pending?: Pending;
  /** Only a job's own state has this. The positions of these partitions are in worker stores, and are outdated here. */
  readonly assignments?: readonly Assignment[];
  /**
   * Only a worker's state has these: the epoch of its assignment, and whether that has ended, which makes its positions
   * final.
   */
  readonly epoch?: number;
  readonly isClosed?: boolean;
}

/** A state as its file spells it. There an assignment is a lease, an epoch is a term, and a partition is a share. */
interface StoredState extends Omit<JobState, "assignments" | "epoch" | "pending"> {
  readonly job: string;
  readonly leases?: readonly { readonly term: number; readonly shares: readonly string[] }[];
  readonly term?: number;
  readonly pending?: StoredPending;
}

/** In the file, the retention proof is called `witness`. */
type StoredPending = Omit<Pending, "retentionProof"> & { readonly witness?: string };

function toStoredPending({ retentionProof, ...rest }: Pending): StoredPending {
  return { ...rest, witness: retentionProof };
}

function fromStoredPending({ witness, ...rest }: StoredPending): Pending {
  return { ...rest, retentionProof: witness };
}

export function formatState(job: string, { assignments, epoch, ...state }: JobState): string {
  const leases = assignments?.map((assignment) => ({ term: assignment.epoch, shares: assignment.partitions }));
  const pending = state.pending && toStoredPending(state.pending);
  return formatRecord(STATE_FORMAT, { job, ...state, pending, leases, term: epoch } satisfies StoredState);
}

/** Format 1 has only the id of the last batch's last load, which says nothing of a batch that is half in. */
function markOfFormat1({ lastLoad, pending }: JobState): Mark | undefined {
  if (pending !== undefined && (pending.delivered > 0 || pending.slice !== undefined)) return undefined;
  const { batch, index } = parseLoadId(lastLoad ?? "") ?? NO_MARK;
  return { batch, index };
}

/** `version` is the one in the file's name. */
export function parseState(text: string, path: string, version: number): JobState {
  const { format, job: _, leases, term, ...fields } = parseRecord<StoredState>(text, path, STATE_FORMAT);
  if (typeof fields.id !== "string" || !Number.isInteger(fields.batch) || !Array.isArray(fields.positions))
    throw new Damaged(path, "it lacks a field");
  const assignments = leases?.map((lease) => ({ epoch: lease.term, partitions: lease.shares }));
  const pending = fields.pending && fromStoredPending(fields.pending);
  const state = { ...fields, pending, assignments, epoch: term } as JobState;
  if (format === 1) return { ...state, version, mark: markOfFormat1(state) };
  if (state.version !== version) throw new Damaged(path, `it holds version ${state.version} of the state`);
  return state;
}
