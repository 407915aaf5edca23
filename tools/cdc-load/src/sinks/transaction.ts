// Exactly once for every destination that has transactions: a load's mark is committed together with its rows.
import { CdcError, Unreachable } from "@cdc/base";
import { compareMarks, isSameLoad, type Mark, NO_MARK } from "@cdc/job";
import { inMemory, type Part } from "../batch/part.ts";
import type { Delivery, Load, Loaded } from "./sink.ts";

export type Failure = Extract<Delivery, { status: "refused" | "unsure" }>;

/** For a transactor to throw where it finds by itself that a load cannot go in. */
export class Refusal extends CdcError {
  readonly ofRows: boolean;

  constructor(message: string, ofRows = false) {
    super(message);
    this.ofRows = ofRows;
  }
}

export function failureOf(thrown: unknown, explain: (thrown: unknown) => Failure): Failure {
  if (thrown instanceof Unreachable) return { status: "unsure", reason: thrown.message };
  if (thrown instanceof Refusal) return { status: "refused", reason: thrown.message, ofRows: thrown.ofRows };
  if (thrown instanceof CdcError) throw thrown;
  return explain(thrown);
}

/** A mark as a server keeps it. */
export interface StoredMark {
  readonly number: number;
  /** 0 for none. */
  readonly token: number;
  /** ASCII. A server may leave it out, or give that of an earlier load. */
  readonly positions?: string;
}

/** Positions are written with each batch, so larger ones are not worth their cost. */
const MAX_POSITIONS_BYTES = 256 * 1024;

/** One connection's side of a transaction. The methods run in this order. */
export interface Transactor {
  /** For messages. */
  readonly server: string;
  /**
   * In a job it shuts out every other transaction of that job, ending one that a frozen run holds open, and gives the
   * mark that the last one committed, which may lack its positions.
   */
  begin(jobId: string | undefined): Promise<StoredMark | undefined>;
  /** Whether the load is to be sent as several. */
  isTooLarge?(load: Load): boolean;
  apply(part: Part): Promise<void>;
  mark(jobId: string, mark: StoredMark, parts: readonly Part[]): Promise<void>;
  commit(): Promise<void>;
  /** Ends a transaction that will not commit. It never throws. */
  abandon(): Promise<void>;
  /** `refused` only for an answer of the server's that says so. */
  explain(thrown: unknown): Failure;
  /** The job's mark, read outside a transaction, and without shutting anything out. */
  readMark(jobId: string): Promise<StoredMark | undefined>;
  /** Whether the server could lack this mark, though it has the load. */
  mayLack?(mark: Pick<Mark, "token" | "atMs">): boolean;
  /** Set where a batch is several loads: more than it can have. It is read once the sink is open. */
  readonly loadsPerBatch?: number;
}

export class Transactions {
  readonly #transactor: Transactor;
  /** Outside a job no mark is kept. This is the load whose commit got no answer. */
  #inDoubt: string | undefined;

  constructor(transactor: Transactor) {
    this.#transactor = transactor;
  }

  /** A pending batch may have a transaction open, which only `deliver` may end. */
  async findMark({ jobId, mark, isPending }: Loaded): Promise<Mark | undefined> {
    return isPending ? undefined : this.#decode(await this.#transactor.readMark(jobId), mark);
  }

  async deliver(load: Load): Promise<Delivery> {
    const transactor = this.#transactor;
    const { id, jobId, parts, sent, witness } = load;
    const harmsTwice = sent !== "never" && parts.some(({ action }) => action === "append");
    const forgotten = { status: "forgotten", reason: `${transactor.server} cannot tell whether ${id} is in` } as const;
    if (harmsTwice && this.#inDoubt === id) return forgotten;
    let step: "begin" | "apply" | "commit" = "begin";
    try {
      const last = await transactor.begin(jobId);
      const verdict = this.judge(load, last);
      if (verdict !== undefined) {
        await transactor.abandon();
        if (verdict.status !== "disagrees" || jobId === undefined) return verdict;
        return { ...verdict, found: this.#decode(await transactor.readMark(jobId), undefined) ?? verdict.found };
      }
      if (
        last === undefined &&
        harmsTwice &&
        witness !== undefined &&
        transactor.mayLack?.({ atMs: Number(witness) })
      ) {
        await transactor.abandon();
        return forgotten;
      }
      if (transactor.isTooLarge?.(load)) {
        await transactor.abandon();
        return { status: "refused", reason: `${id} is too large for one transaction`, isTooLarge: true };
      }
      // From here on no newer run can roll this batch back, since it cannot begin without ending this transaction.
      await load.assertOwner();
      step = "apply";
      for (const part of parts) await transactor.apply(inMemory(part));
      if (jobId !== undefined) await transactor.mark(jobId, this.encode(load.mark), parts);
      step = "commit";
      await transactor.commit();
      return { status: "committed" };
    } catch (cause) {
      await transactor.abandon();
      const failure = failureOf(cause, (thrown) => transactor.explain(thrown));
      if (failure.status === "unsure" && step === "commit" && jobId === undefined) this.#inDoubt = id;
      // An earlier attempt may have landed, and only the mark can say.
      if (failure.status === "refused" && step === "begin") throw new CdcError(failure.reason, { cause });
      return failure;
    }
  }

  /** What the server's mark means for a load. Undefined if the load is the next to go in. */
  judge({ jobId, mark, previous }: Load, last: StoredMark | undefined): Delivery | undefined {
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
