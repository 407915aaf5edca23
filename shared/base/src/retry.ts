import { CdcError } from "./errors.ts";
import { sleep } from "./waiting.ts";

/** A failure that may pass, so the call is worth making again. */
export class Unreachable extends CdcError {}

/** A wrong address is likelier at the start than later, so the first contact is given up on sooner. */
export const FIRST_CONTACT_MS = 10_000;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 10_000;
/** A failure that has passed before the pause grows to this is not worth a message. */
const QUIET_PAUSE_MS = 800;

/**
 * Counts this process's retries and the calls that are under way. `open` has the last error of each call that is being
 * retried.
 */
export const RETRIES = { count: 0, calls: 0, open: new Map<object, string>() };

/** The one retry policy: exponential backoff with jitter, within a time limit. */
export class Retry {
  readonly #limitMs: number;
  readonly #warn: (message: string) => void;

  constructor(limitMs: number, warn: (message: string) => void) {
    this.#limitMs = limitMs;
    this.#warn = warn;
  }

  /** Calls `attempt` until it does not throw an Unreachable. */
  async call<T>(attempt: () => Promise<T>, limitMs = this.#limitMs): Promise<T> {
    RETRIES.calls++;
    try {
      return await this.#repeat(attempt, limitMs);
    } finally {
      RETRIES.calls--;
      RETRIES.open.delete(attempt);
    }
  }

  async #repeat<T>(attempt: () => Promise<T>, limitMs: number): Promise<T> {
    let giveUpMs: number | undefined;
    let reported = "";
    for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      try {
        return await attempt();
      } catch (cause) {
        if (!(cause instanceof Unreachable)) throw cause;
        // The limit counts from the first failure: an attempt that hangs must not use up the time for trying again.
        giveUpMs ??= Date.now() + Math.min(limitMs, this.#limitMs);
        if (Date.now() >= giveUpMs)
          throw new CdcError(`${cause.message}; gave up trying, so check the server and run the pipe again`, { cause });
        RETRIES.count++;
        RETRIES.open.set(attempt, cause.message);
        if (pauseMs >= QUIET_PAUSE_MS && cause.message !== reported) {
          this.#warn(`${cause.message}; trying again`);
          reported = cause.message;
        }
      }
      await sleep(Math.min(pauseMs * (0.75 + Math.random() / 2), giveUpMs - Date.now()));
    }
  }
}
