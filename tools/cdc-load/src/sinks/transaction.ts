// Exactly once for every destination that has transactions: a load's mark is committed together with its rows.
import { CdcError, Unreachable } from "@cdc/base";
import { compareMarks, isSameLoad, type Mark, NO_MARK } from "@cdc/job";
import { inMemory, type Part } from "../batch/part.ts";
import type { LoadHistory } from "./capabilities.ts";
import type { FullLoad, MarkedLoad, SizedLoad } from "./load.ts";
import type { WriteResult } from "./sink.ts";

export type Failure = Extract<WriteResult, { status: "refused" | "unsure" }>;

/** A transactor throws this where it finds by itself that a load cannot be committed. */
export class Refusal extends CdcError {
  readonly ofRows: boolean;

  constructor(message: string, ofRows = false) {
    super(message);
    this.ofRows = ofRows;
  }
}

export function failureOf(thrown: unknown, classifyError: (thrown: unknown) => Failure): Failure {
  if (thrown instanceof Unreachable) return { status: "unsure", reason: thrown.message };
  if (thrown instanceof Refusal) return { status: "refused", reason: thrown.message, ofRows: thrown.ofRows };
  if (thrown instanceof CdcError) throw thrown;
  return classifyError(thrown);
}

/** A mark as a server stores it. A transactor stores these values and gives them back, and need not understand them. */
export interface StoredMark {
  /** A safe integer that rises with each load. */
  readonly number: number;
  /** A safe integer that tells this load from another of the same number. It is 0 if the load has none. */
  readonly token: number;
  /** The source's positions, as ASCII text. A server may leave them out, or give those of an earlier load. */
  readonly positions?: string;
}

/** Positions are written with each batch, so larger ones are not worth their cost. */
const MAX_POSITIONS_BYTES = 256 * 1024;

/** One connection's side of a transaction. For each load, `begin`, `apply`, `writeMark` and `commit` run in this order. */
export interface Transactor {
  /** The server's name, for messages. */
  readonly server: string;
  /**
   * Starts a transaction. In a job it also fences every other transaction of that job: it waits for one that is open, or
   * ends it, and none may start until this one is over. It then gives the job's mark, which may lack its positions.
   */
  begin(jobId: string | undefined): Promise<StoredMark | undefined>;
  /** Writes the rows of one part, which is in memory. */
  apply(part: Part): Promise<void>;
  /** Stores the job's mark in the same transaction as the rows. Outside a job it does not run. */
  writeMark(jobId: string, mark: StoredMark, parts: readonly Part[]): Promise<void>;
  /** The rows must be durable when this returns. */
  commit(): Promise<void>;
  /** Ends a transaction that will not commit. It also runs when none is open, and must never throw. */
  rollback(): Promise<void>;
  /** Says what a driver's error means. It may give `refused` only if the server itself has refused the statement. */
  classifyError(thrown: unknown): Failure;
  /** Reads the job's mark outside a transaction. It must fence nothing and create nothing. */
  readMark(jobId: string): Promise<StoredMark | undefined>;
  /** Whether the loader is to send the load as several. It is asked after `begin`. */
  isTooLarge?(load: SizedLoad): boolean;
  /** Whether the server could lack this mark, though it has the load. */
  mayLack?(mark: Pick<Mark, "token" | "atMs">): boolean;
  /** Set where a batch is several loads, to more than a batch can have. It is read once the sink is connected. */
  readonly loadsPerBatch?: number;
}

export class Transactions {
  readonly #transactor: Transactor;
  /** Outside a job no mark is kept. This is the load whose commit got no answer. */
  #inDoubt: string | undefined;

  constructor(transactor: Transactor) {
    this.#transactor = transactor;
  }

  /** A pending batch may have a transaction open, which only `write` may end. */
  async findMark({ jobId, mark, isPending }: LoadHistory): Promise<Mark | undefined> {
    return isPending ? undefined : this.#decode(await this.#transactor.readMark(jobId), mark);
  }

  /** An abort drops the connection, so no later step may run: it would connect again, outside the transaction. */
  async write(load: FullLoad, signal: AbortSignal): Promise<WriteResult> {
    const transactor = this.#transactor;
    const { id, jobId, parts, sent, retentionProof } = load;
    const harmsTwice = sent !== "never" && parts.some(({ action }) => action === "append");
    const forgotten = { status: "forgotten", reason: `${transactor.server} cannot tell whether ${id} is in` } as const;
    if (harmsTwice && this.#inDoubt === id) return forgotten;
    let step: "begin" | "apply" | "commit" = "begin";
    try {
      const last = await transactor.begin(jobId);
      const result = this.compareMark(load, last);
      if (result !== undefined) {
        await transactor.rollback();
        if (result.status !== "disagrees" || jobId === undefined) return result;
        return { ...result, found: this.#decode(await transactor.readMark(jobId), undefined) ?? result.found };
      }
      if (
        last === undefined &&
        harmsTwice &&
        retentionProof !== undefined &&
        transactor.mayLack?.({ atMs: Number(retentionProof) })
      ) {
        await transactor.rollback();
        return forgotten;
      }
      if (transactor.isTooLarge?.(load)) {
        await transactor.rollback();
        return { status: "refused", reason: `${id} is too large for one transaction`, isTooLarge: true };
      }
      // From here on no newer run can roll this batch back, since it cannot begin without ending this transaction.
      await load.assertOwner();
      step = "apply";
      for (const part of parts) {
        signal.throwIfAborted();
        await transactor.apply(inMemory(part));
      }
      signal.throwIfAborted();
      if (jobId !== undefined) await transactor.writeMark(jobId, this.encode(load.mark), parts);
      step = "commit";
      await transactor.commit();
      return { status: "committed" };
    } catch (cause) {
      await transactor.rollback();
      const failure = failureOf(cause, (thrown) => transactor.classifyError(thrown));
      if (failure.status === "unsure" && step === "commit" && jobId === undefined) this.#inDoubt = id;
      // An earlier attempt may have landed, and only the mark can say.
      if (failure.status === "refused" && step === "begin") throw new CdcError(failure.reason, { cause });
      return failure;
    }
  }

  /** What the server's mark means for a load. Undefined if the load is the next to go in. */
  compareMark({ jobId, mark, previous }: MarkedLoad, last: StoredMark | undefined): WriteResult | undefined {
    const found = jobId === undefined ? undefined : this.#decode(last, previous);
    if (found === undefined) return undefined;
    if (isSameLoad(found, mark)) return { status: "committed" };
    const isNext = previous === undefined ? compareMarks(found, mark) < 0 : isSameLoad(found, previous);
    return isNext ? undefined : { status: "disagrees", found };
  }

  encode({ batch, index, token = 0, positions }: Mark): StoredMark {
    const text = JSON.stringify({ token, positions }).replace(
      /[^ -~]/g,
      (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
    );
    const keeps = positions !== undefined && text.length <= MAX_POSITIONS_BYTES;
    return {
      number: batch * (this.#transactor.loadsPerBatch ?? 1) + index,
      token,
      positions: keeps ? text : undefined,
    };
  }

  /** Undefined where the lack of a mark says nothing. */
  #decode(stored: StoredMark | undefined, expected: Mark | undefined): Mark | undefined {
    const { loadsPerBatch = 1 } = this.#transactor;
    if (stored === undefined) return expected && this.#transactor.mayLack?.(expected) ? undefined : NO_MARK;
    const { number, token } = stored;
    const kept: Partial<Mark> = stored.positions?.startsWith("{") ? JSON.parse(stored.positions) : {};
    return {
      batch: Math.floor(number / loadsPerBatch),
      index: number % loadsPerBatch,
      token: token || undefined,
      positions: kept.token === token ? kept.positions : undefined,
    };
  }
}
