import type { Socket } from "node:net";
import { Unreachable } from "@cdc/base";

/** Time is counted in ticks, so that a pause of this process is not held against the broker. */
const TICKS_PER_TIMEOUT = 10;

/** A broker has taken a request, and then sent nothing for too long. */
export class BrokerTimeout extends Unreachable {}

interface Request {
  /** How long the broker may hold it by design. */
  readonly waitMs: number;
  reject(cause: unknown): void;
}

/** Watches one connection while it has requests to answer. A slow reply is no silence, as long as bytes arrive. */
export class Watchdog {
  readonly #timeoutMs: number;
  readonly #onSilence: () => void;
  readonly #requests = new Set<Request>();
  #socket: Socket | undefined;
  #timer: NodeJS.Timeout | undefined;
  #bytesRead = 0;
  #quietMs = 0;

  constructor(timeoutMs: number, onSilence: () => void) {
    this.#timeoutMs = timeoutMs;
    this.#onSilence = onSilence;
  }

  attach(socket: Socket): Socket {
    this.#socket = socket;
    return socket;
  }

  /** Settles as `reply` does, unless the connection is ended first. */
  watch<T>(reply: Promise<T>, waitMs: number): Promise<T> {
    const tickMs = this.#timeoutMs / TICKS_PER_TIMEOUT;
    this.#timer ??= setInterval(() => this.#tick(tickMs), tickMs);
    return new Promise((resolve, reject) => {
      const request = { waitMs, reject };
      this.#requests.add(request);
      reply.then(resolve, reject).then(() => this.#forget(request));
    });
  }

  /** Closes the connection, and fails its requests. */
  end(cause: unknown): void {
    for (const request of this.#requests) {
      request.reject(cause);
      this.#forget(request);
    }
    this.#socket?.destroy();
  }

  #forget(request: Request): void {
    this.#requests.delete(request);
    this.#quietMs = 0;
    if (this.#requests.size > 0) return;
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #tick(tickMs: number): void {
    const bytesRead = this.#socket?.bytesRead ?? 0;
    this.#quietMs = bytesRead === this.#bytesRead ? this.#quietMs + tickMs : 0;
    this.#bytesRead = bytesRead;
    // A broker answers in order, so a request that it holds delays those behind it.
    let waitMs = 0;
    for (const request of this.#requests) waitMs = Math.max(waitMs, request.waitMs);
    if (this.#quietMs >= this.#timeoutMs + waitMs) this.#onSilence();
  }
}
