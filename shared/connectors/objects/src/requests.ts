// How long a request to a bucket may hang, and what its failure means.
import { CdcError, messageOf, type Retry, Timer, Unreachable } from "@cdc/base";

export interface RequestOptions {
  /** How long a request may make no progress. */
  readonly timeoutMs: number;
  /** Retries the parts of a large object, so that one failure does not undo the parts before it. */
  readonly retry: Retry;
  readonly warn: (message: string) => void;
  /** Ends the requests that are under way, and every later one. */
  readonly signal?: AbortSignal;
}

/** What a request that is under way is given. */
export interface Watch {
  readonly signal: AbortSignal;
  /** Bytes have moved, so the time limit starts again. */
  progress(): void;
}

/** What differs between the stores. */
export interface Vendor {
  /** Returns the HTTP status of the server's answer, if one came. */
  statusOf(thrown: unknown): number | undefined;
  /** Whether a failure is worth retrying, though its status says otherwise. */
  isRetryable(thrown: unknown): boolean;
  /** A request has hung, and the client's other connections may be as dead. */
  reconnect(): void;
}

export class Requests {
  readonly #name: string;
  readonly #vendor: Vendor;
  readonly #options: RequestOptions;

  /** `name` is the bucket's URL. */
  constructor(name: string, vendor: Vendor, options: RequestOptions) {
    this.#name = name;
    this.#vendor = vendor;
    this.#options = options;
  }

  /** One attempt. It throws an Unreachable for a failure that may be temporary. */
  async send<T>(path: string, request: (watch: Watch) => Promise<T>): Promise<T> {
    try {
      return await this.#watched(path, request);
    } catch (cause) {
      throw this.#failure(cause, path);
    }
  }

  /** Repeats `send` until it no longer throws an Unreachable. */
  repeat<T>(path: string, request: (watch: Watch) => Promise<T>): Promise<T> {
    return this.#options.retry.call(() => this.send(path, request));
  }

  /** The status with which the server has refused a request for good. */
  refusalIn(thrown: unknown): number | undefined {
    return thrown instanceof CdcError && !(thrown instanceof Unreachable)
      ? this.#vendor.statusOf(thrown.cause)
      : undefined;
  }

  /** Returns false where the server refuses the work with this status. */
  unless(status: number, work: Promise<unknown>): Promise<boolean> {
    return work.then(
      () => true,
      (thrown) => (this.refusalIn(thrown) === status ? false : Promise.reject(thrown)),
    );
  }

  /** Not every step of a client heeds the signal, so the wait ends without it. */
  #watched<T>(path: string, request: (watch: Watch) => Promise<T>): Promise<T> {
    const { timeoutMs, warn, signal } = this.#options;
    const controller = new AbortController();
    return new Promise<T>((resolve, reject) => {
      let isOver = false;
      const end = (): void => {
        isOver = true;
        timer.cancel();
        signal?.removeEventListener("abort", onAbort);
      };
      const onAbort = (): void => {
        end();
        reject(new CdcError(`${this.#name}${path}: the request was aborted`));
        controller.abort();
      };
      const timer = new Timer(() => {
        const problem = `${this.#name}${path}: the server has given no sign of life for ${timeoutMs / 1000} s`;
        end();
        warn(`${problem}; dropping the connection`);
        reject(new Unreachable(problem));
        controller.abort();
        this.#vendor.reconnect();
      }, timeoutMs);
      const progress = (): void => {
        if (!isOver) timer.restart();
      };
      if (signal?.aborted) return onAbort();
      signal?.addEventListener("abort", onAbort);
      Promise.resolve({ signal: controller.signal, progress }).then(request).finally(end).then(resolve, reject);
    });
  }

  #failure(cause: unknown, path: string): CdcError {
    if (cause instanceof CdcError) return cause;
    const status = this.#vendor.statusOf(cause);
    const problem = `${this.#name}${path}: ${messageOf(cause)}${status === undefined ? "" : ` (HTTP ${status})`}`;
    // An answer can break off after its status has come.
    const isRetryable =
      status === undefined
        ? !/credential|region is missing|invalid_grant/i.test(problem)
        : status < 300 || (status >= 500 && status !== 501) || [408, 409, 429].includes(status);
    if (isRetryable || this.#vendor.isRetryable(cause)) return new Unreachable(problem, { cause });
    return new CdcError(`${problem}; check ${suspectOf(status)}`, { cause });
  }
}

function suspectOf(status: number | undefined): string {
  if (status === 404) return "the bucket's name";
  if (status === 501) return "that the store takes conditional writes";
  return "the credentials, and their rights to the bucket";
}
