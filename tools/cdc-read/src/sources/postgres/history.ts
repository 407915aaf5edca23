// Makes sure that the server's log is the one that the job has read. A restored backup, or a standby that was promoted
// while it lagged, has the same system identifier and maybe the slot, but other transactions at the same positions.
import { CdcError } from "@cdc/base";
import { lsnOf, lsnText } from "@cdc/postgres";
import type { LogPosition } from "@cdc/sql";
import type { Positions } from "../../formats/message.ts";

/** The job's last transaction, by where and when it committed. Without a time, it has had none since that position. */
interface Last {
  readonly lsn: bigint;
  readonly micros?: bigint;
}

export interface ServerLog {
  readonly timeline: number;
  readonly end: LogPosition;
  /** A standby may follow its primary to another timeline while it is read. */
  readonly isStandby: boolean;
  /** The text of the timeline's history file. */
  history(): Promise<string>;
}

export class History {
  readonly #wayOut: string;
  #timeline: number | undefined;
  #last: Last | undefined;
  /** Set while the stream repeats what the job has read, up to `logPosition`. */
  #verification: { readonly logPosition: LogPosition; isLastDue: boolean } | undefined;

  constructor(positions: Positions, wayOut: string) {
    this.#wayOut = wayOut;
    const [lsn, micros] = positions.get("commit")?.split(" ") ?? [];
    this.#timeline = Number(positions.get("timeline")) || undefined;
    if (lsn !== undefined) this.#last = { lsn: lsnOf(lsn), micros: micros === undefined ? undefined : BigInt(micros) };
  }

  /**
   * Whether the server's log is known to be the job's. Until it is, the slot must not move, or the next run would have
   * nothing to check.
   */
  get isVerified(): boolean {
    return this.#verification === undefined;
  }

  get positions(): [string, string | null][] {
    const last = this.#last;
    return [
      ["timeline", this.#timeline?.toString() ?? null],
      ["commit", last ? `${lsnText(last.lsn)} ${last.micros ?? ""}`.trim() : null],
    ];
  }

  /** `logPosition` is the job's position, 0 for a new job, and `confirmed` the slot's. */
  async checkTimeline(server: ServerLog, logPosition: LogPosition, confirmed: LogPosition): Promise<void> {
    if (logPosition > server.end)
      throw this.#diverged(`it ends at ${lsnText(server.end)}, before the job's ${lsnText(logPosition)}`);
    if (logPosition > 0n && server.timeline !== this.#timeline) {
      const history = server.timeline > 1 ? await server.history() : "";
      const forks = [...history.matchAll(/^(\d+)\t(\w+\/\w+)/gm)].map(([, from, at]) => ({
        from: Number(from),
        at: lsnOf(at),
      }));
      const own = forks.find(({ from }) => from === this.#timeline);
      if (this.#timeline !== undefined && own === undefined)
        throw this.#diverged(`its timeline ${server.timeline} does not come from the job's ${this.#timeline}`);
      // What lies after the slot's position is read again and compared, if the job knows what to expect.
      const fork = (own ? [own] : forks).find(({ at }) => at < logPosition && (at < confirmed ? own : !this.#last));
      if (fork !== undefined)
        throw this.#diverged(
          `it left timeline ${fork.from} at ${lsnText(fork.at)}, before the job's ${lsnText(logPosition)}`,
        );
    }
    this.#timeline = server.isStandby ? undefined : server.timeline;
  }

  /** Returns the position to stream from. Where the slot is behind the job, that is the job's last transaction. */
  start(logPosition: LogPosition, confirmed: LogPosition): LogPosition {
    this.#last ??= { lsn: logPosition };
    const { lsn, micros } = this.#last;
    const start = lsn > confirmed ? lsn : confirmed;
    this.#verification =
      start < logPosition ? { logPosition, isLastDue: micros !== undefined && lsn >= confirmed } : undefined;
    return start < logPosition ? start : logPosition;
  }

  /** Whether the job has had the transaction that commits at this position and time. */
  isRepeat(lsn: bigint, micros: bigint): boolean {
    this.reach(lsn);
    if (this.#verification === undefined) return false;
    if (lsn !== this.#last?.lsn || micros !== this.#last.micros)
      throw this.#diverged(`it has a transaction at ${lsnText(lsn)} that the job has passed and never seen`);
    this.#verification.isLastDue = false;
    return true;
  }

  /** The server has sent every transaction that commits before this position. */
  reach(lsn: bigint): void {
    if (this.#verification === undefined || lsn < this.#verification.logPosition) return;
    if (this.#verification.isLastDue)
      throw this.#diverged(`it lacks the transaction at ${lsnText(this.#last?.lsn ?? 0n)}`);
    this.#verification = undefined;
  }

  record(lsn: bigint, micros: bigint): void {
    this.#last = { lsn, micros };
  }

  #diverged(evidence: string): CdcError {
    return new CdcError(
      `the server's log is not the one that this job has read (${evidence}), as after a restore or a failover to a standby that lagged; the target may hold rows that were undone, so ${this.#wayOut}`,
    );
  }
}
