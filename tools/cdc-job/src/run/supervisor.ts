import { type Environment, type Io, randomId, sleep } from "@cdc/base";
import { type CheckpointStore, startHeartbeat, storeFailure } from "@cdc/job";
import { duration } from "../words.ts";
import type { Alerts } from "./alerts.ts";
import type { Health } from "./metrics.ts";
import { type Ending, Pipe } from "./pipe.ts";
import type { Policy } from "./policy.ts";

const LOOK_MS = 100;

export interface SupervisorParts {
  readonly io: Io;
  readonly store: CheckpointStore;
  readonly policy: Policy;
  readonly alerts: Alerts;
  readonly words: readonly string[];
  readonly environment: Environment;
}

/** Runs a pipe until it ends well, is told to stop, or is not worth running again. */
export class Supervisor {
  readonly #parts: SupervisorParts;
  readonly #failures = new Map<string, number>();
  #pipe: Pipe | undefined;
  #restarts = 0;
  #restartsAtMs: number | undefined;
  #lastError = "";
  #isStopping = false;

  constructor(parts: SupervisorParts) {
    this.#parts = parts;
  }

  health(): Health {
    const { store, policy } = this.#parts;
    const stages = this.#pipe?.stages() ?? [];
    const waiting = stages.find(({ retrying }) => retrying !== undefined);
    const isStarting = stages.length > 0 && !stages.some(({ isReady }) => isReady);
    const trouble =
      this.#pipe === undefined
        ? "the pipe is not running"
        : waiting
          ? `${waiting.tool} is trying a server again`
          : isStarting
            ? "the loader is not ready"
            : undefined;
    const counts = { restarts: this.#restarts, failures: this.#failures };
    return { job: store.job, isUp: this.#pipe !== undefined, trouble, isFailing: policy.inARow > 0, ...counts, stages };
  }

  /** Gives the exit code. */
  async run(): Promise<number> {
    const { io, store, policy, alerts } = this.#parts;
    const id = randomId();
    const tell = startHeartbeat(store, id, io, () => ({
      supervisor: { restarts: this.#restarts, restartsAtMs: this.#restartsAtMs },
    }));
    io.onSignal((exitCode) => {
      this.#isStopping = true;
      this.#pipe?.signal(exitCode === 130 ? "SIGINT" : "SIGTERM");
    });
    for (; ; this.#restarts++) {
      this.#restartsAtMs = undefined;
      tell();
      const { exitCode, cause } = await this.#runOnce();
      if (this.#isStopping) return exitCode;
      if (cause === undefined) {
        this.#recover();
        return 0;
      }
      this.#lastError = io.redact(`${cause.tool}: ${cause.message}`);
      this.#failures.set(cause.tool, (this.#failures.get(cause.tool) ?? 0) + 1);
      const limit = policy.noteFailure(Date.now());
      const reason = cause.isFinal ? "running it again cannot help" : limit;
      const storing = storeFailure(store, id, { ...cause, isSecondary: false }).catch(() => {});
      if (cause.tool === io.tool) io.warn(cause.message);
      if (reason !== undefined) {
        io.warn(`giving up on the job: ${reason}`);
        alerts.send("gave_up", policy.inARow, this.#lastError, reason);
        io.atExit(() => storing);
        return cause.isUsage ? 2 : 1;
      }
      if (policy.inARow === 1) alerts.send("failing", 1, this.#lastError);
      io.warn(`restarting in ${duration(policy.delayMs)}, after failure ${policy.inARow} in a row`);
      this.#restartsAtMs = Date.now() + policy.delayMs;
      tell();
      while (!this.#isStopping && Date.now() < this.#restartsAtMs)
        await sleep(Math.min(LOOK_MS, this.#restartsAtMs - Date.now()));
      if (this.#isStopping) return 1;
    }
  }

  async #runOnce(): Promise<Ending> {
    const { words, environment, policy } = this.#parts;
    const pipe = new Pipe(words, environment);
    this.#pipe = pipe;
    let troubleMs = Date.now();
    const timer = setInterval(() => {
      pipe.look();
      if (policy.inARow === 0) return;
      if (this.health().trouble !== undefined) troubleMs = Date.now();
      else if (Date.now() - troubleMs >= policy.stableMs) this.#recover();
    }, 5 * LOOK_MS);
    try {
      return await pipe.ended;
    } finally {
      clearInterval(timer);
      this.#pipe = undefined;
    }
  }

  #recover(): void {
    const { io, policy, alerts } = this.#parts;
    if (policy.inARow === 0) return;
    io.warn("the job has recovered");
    alerts.send("recovered", policy.inARow, this.#lastError);
    policy.inARow = 0;
  }
}
