// Tells a connection that is frozen from a server that is slow. Neither sends anything, so the server is asked, over
// another connection, whether it is at work for this one.
import { Unreachable } from "@cdc/base";

const TICKS_PER_TIMEOUT = 12;
const TICKS_PER_PROBE = 3;
const LONGEST_TICK_MS = 5000;

/** A connection on which something is awaited. */
export interface WatchedConnection {
  /** The server's name in error messages, as in `PostgreSQL at db:5432`. */
  readonly server: string;
  /** While it is paused, we are the slow side, and its silence does not count. */
  readonly socket: NodeJS.ReadableStream;
  /**
   * Asks over a new connection whether the server is computing or waiting for a lock on behalf of this one. One that is
   * idle, or cannot write to us, is not working. It must drop its connection on `signal`. A rejection is no sign of life.
   * Absent where the server sends heartbeats whatever it does.
   */
  readonly isWorking?: (signal: AbortSignal) => Promise<boolean>;
}

export class Watchdog {
  readonly #timeoutMs: number;
  readonly #warn: (message: string) => void;
  #warnedMs = -Infinity;

  constructor(timeoutMs: number, warn: (message: string) => void) {
    this.#timeoutMs = timeoutMs;
    this.#warn = warn;
  }

  /** Calls `onSilence` once, after a timeout with no sign of life. The caller drops the connection. The result ends the watch. */
  watch({ server, socket, isWorking }: WatchedConnection, onSilence: (failure: Unreachable) => void): () => void {
    const tickMs = Math.min(this.#timeoutMs / TICKS_PER_TIMEOUT, LONGEST_TICK_MS);
    // Ticks are counted, and not the clock, so that time in which this process stood still does not count.
    let silentTicks = 0;
    let probe: AbortController | undefined;
    const resetSilence = (): void => {
      silentTicks = 0;
    };
    const stop = (): void => {
      clearInterval(timer);
      socket.off("data", resetSilence);
      probe?.abort();
    };
    const timer = setInterval(() => {
      if (socket.isPaused()) return resetSilence();
      if (silentTicks++ * tickMs >= this.#timeoutMs) {
        stop();
        return onSilence(this.#failure(server));
      }
      if (isWorking === undefined || probe !== undefined || silentTicks % TICKS_PER_PROBE !== 0) return;
      probe = new AbortController();
      Promise.allSettled([isWorking(probe.signal)]).then(([answer]) => {
        probe = undefined;
        if (answer.status === "fulfilled" && answer.value) resetSilence();
      });
    }, tickMs).unref();
    socket.on("data", resetSilence);
    return stop;
  }

  /** Settles as `work` does, or rejects with an Unreachable after a timeout with no sign of life. */
  guard<T>(watched: WatchedConnection, work: Promise<T>): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      const stop = this.watch(watched, reject);
      work.finally(stop).then(resolve, reject);
    });
  }

  /** Connections that freeze together cause only one warning. */
  #failure(server: string): Unreachable {
    const problem = `${server} has given no sign of life for ${this.#timeoutMs / 1000} s (--source-timeout)`;
    if (Date.now() - this.#warnedMs > this.#timeoutMs) {
      this.#warnedMs = Date.now();
      this.#warn(`${problem}; dropping the connection`);
    }
    return new Unreachable(problem);
  }
}
