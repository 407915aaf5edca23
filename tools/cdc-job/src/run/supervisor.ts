import { type Environment, type Io, randomId, sleep } from "@cdc/base";
import { type CheckpointStore, startHeartbeat, storeFailure } from "@cdc/job";
import { duration } from "../format.ts";
import type { Alerts } from "./alerts.ts";
import type { Health } from "./metrics.ts";
import { Pipe, type PipeResult } from "./pipe.ts";
import type { RestartPolicy } from "./restart-policy.ts";

const POLL_MS = 100;

export interface SupervisorOptions {
  readonly io: Io;
  readonly store: CheckpointStore;
  readonly policy: RestartPolicy;
  readonly alerts: Alerts;
  readonly words: readonly string[];
  readonly environment: Environment;
}

/** Runs a pipe until it succeeds, gets a signal, or is not worth restarting. */
export class Supervisor {
  readonly #options: SupervisorOptions;
  readonly #failures = new Map<string, number>();
  #pipe: Pipe | undefined;
  #restarts = 0;
  #restartsAtMs: number | undefined;
  #lastError = "";
  #isStopping = false;

  constructor(options: SupervisorOptions) {
    this.#options = options;
  }

  health(): Health {
    const { store, policy } = this.#options;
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
    return {
      job: store.job,
      isUp: this.#pipe !== undefined,
      trouble,
      isFailing: policy.consecutiveFailures > 0,
      ...counts,
      stages,
    };
  }

  /** Gives the exit code. */
  async run(): Promise<number> {
    const { io, store, policy, alerts } = this.#options;
    const id = randomId();
    const writeHeartbeat = startHeartbeat(store, id, io, () => ({
      supervisor: { restarts: this.#restarts, restartsAtMs: this.#restartsAtMs },
    }));
    io.onSignal((exitCode) => {
      this.#isStopping = true;
      this.#pipe?.signal(exitCode === 130 ? "SIGINT" : "SIGTERM");
    });
    for (; ; this.#restarts++) {
      this.#restartsAtMs = undefined;
      writeHeartbeat();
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
      const storing = storeFailure(store, id, { ...cause, isSecondary: false }).catch(() => {
        // The store may be the very thing that failed. The failure is also on stderr and in the alerts.
      });
      if (cause.tool === io.tool) io.warn(cause.message);
      if (reason !== undefined) {
        io.warn(`giving up on the job: ${reason}`);
        alerts.send("gave_up", policy.consecutiveFailures, this.#lastError, reason);
        io.atExit(() => storing);
        return cause.isUsage ? 2 : 1;
      }
      if (policy.consecutiveFailures === 1) alerts.send("failing", 1, this.#lastError);
      io.warn(`restarting in ${duration(policy.delayMs)}, after failure ${policy.consecutiveFailures} in a row`);
      this.#restartsAtMs = Date.now() + policy.delayMs;
      writeHeartbeat();
      while (!this.#isStopping && Date.now() < this.#restartsAtMs)
        await sleep(Math.min(POLL_MS, this.#restartsAtMs - Date.now()));
      if (this.#isStopping) return 1;
    }
  }

  async #runOnce(): Promise<PipeResult> {
    const { words, environment, policy } = this.#options;
    const pipe = new Pipe(words, environment);
    this.#pipe = pipe;
    let troubleMs = Date.now();
    const timer = setInterval(() => {
      pipe.killIfStuck();
      if (policy.consecutiveFailures === 0) return;
      if (this.health().trouble !== undefined) troubleMs = Date.now();
      else if (Date.now() - troubleMs >= policy.stableMs) this.#recover();
    }, 5 * POLL_MS);
    try {
      return await pipe.ended;
    } finally {
      clearInterval(timer);
      this.#pipe = undefined;
    }
  }

  #recover(): void {
    const { io, policy, alerts } = this.#options;
    if (policy.consecutiveFailures === 0) return;
    io.warn("the job has recovered");
    alerts.send("recovered", policy.consecutiveFailures, this.#lastError);
    policy.consecutiveFailures = 0;
  }
}
