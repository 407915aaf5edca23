import { CdcError } from "@cdc/base";
import type { Part } from "../../batch/part.ts";
import type { FullLoad, Load } from "../load.ts";
import type { SinkContext, WriteResult } from "../sink.ts";
import type { BoundPart } from "../sql/database.ts";
import { type SqlOptions, SqlSink } from "../sql/sink.ts";
import { type Failure, failureOf } from "../transaction.ts";
import type { Hologres } from "./hologres.ts";

/** On Hologres each part is a load of its own. Without transactions, keyed rows are made right by sending them again. */
export class PostgresSink extends SqlSink {
  readonly #database: Hologres;
  /** A load whose attempts have all failed before they sent a row. */
  #unsent: string | undefined;
  /** A load whose rows are in, and whose mark may not be. */
  #written: string | undefined;

  constructor(context: SinkContext, database: Hologres, options: SqlOptions) {
    super(context, database, options);
    this.#database = database;
  }

  override get isAtomic(): boolean {
    return !this.#database.isHologres;
  }

  protected override async attempt(load: FullLoad, signal: AbortSignal): Promise<WriteResult> {
    if (this.isAtomic) return super.attempt(load, signal);
    const database = this.#database;
    const isNew = load.sent === "never" || this.#unsent === load.id;
    this.#unsent = isNew ? load.id : undefined;
    const { jobId } = load;
    let keepsMark = false;
    try {
      await database.fenceOtherRuns(load);
      keepsMark = jobId !== undefined && !database.usesTransactions && (await database.keepsMark(jobId));
      const compared = jobId && keepsMark && this.transactions.compareMark(load, await database.readMark(jobId));
      if (compared) return compared;
    } catch (cause) {
      return this.#interrupted(cause);
    }
    this.#unsent = undefined;
    if (database.usesTransactions) return this.transactions.write(load, signal);
    const result = await this.#writeOnce(load, isNew);
    if (result.status !== "committed") return result;
    if (jobId === undefined || !keepsMark) return { status: "committed", isUnmarked: true };
    // The mark follows the rows, so it proves that they are in, though its lack proves nothing.
    return database.writeMark(jobId, this.transactions.encode(load.mark)).then(
      () => result,
      (cause) => this.#interrupted(cause),
    );
  }

  async #writeOnce({ id, parts: [part] }: Load, isNew: boolean): Promise<WriteResult> {
    if (this.#written === id) return { status: "committed" };
    if (!isNew && part.action === "append") {
      const reason = `without --transactions, Hologres cannot tell whether it has loaded ${id} into ${part.table}`;
      return { status: "forgotten", reason };
    }
    const result = await this.#write(part);
    if (result.status === "committed") this.#written = id;
    return result;
  }

  /** A failure beside the rows is no refusal of them. */
  async #interrupted(cause: unknown): Promise<Failure> {
    const failure = await this.#failure(cause);
    if (failure.status === "refused") throw new CdcError(failure.reason, { cause });
    return failure;
  }

  async #write(part: Part): Promise<WriteResult> {
    let bound: BoundPart | undefined;
    try {
      bound = await this.bind(part);
      await this.#database.write(bound);
      return { status: "committed" };
    } catch (thrown) {
      const failure = await this.#failure(thrown);
      if (failure.status === "unsure" || bound === undefined || this.#database.writeMethodFor(bound) === "bulk")
        return failure;
      return { ...failure, halfIn: true, ofRows: failure.ofRows && part.action !== "append" };
    }
  }

  async #failure(thrown: unknown): Promise<Failure> {
    await this.#database.disconnect();
    return failureOf(thrown, (cause) => this.#database.classifyError(cause));
  }
}
