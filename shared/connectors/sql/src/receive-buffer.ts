const MAX_BYTES = 512 * 1024;

/** Buffers what a driver pushes until it is taken, and pauses the driver's socket while the buffer is full. */
export class ReceiveBuffer<T> {
  isEnded = false;
  /** When something was last taken, in epoch milliseconds. */
  lastReceivedMs = Date.now();
  readonly #socket: { pause(): unknown; resume(): unknown };
  #items: T[] = [];
  #taken = 0;
  #bytes = 0;
  #failure: Error | undefined;
  #wake: (() => void) | undefined;

  constructor(socket: { pause(): unknown; resume(): unknown }) {
    this.#socket = socket;
  }

  push(item: T, bytes: number): void {
    if (this.isEnded) return;
    this.#items.push(item);
    this.#bytes += bytes;
    if (this.#bytes > MAX_BYTES) this.#socket.pause();
    this.#wake?.();
  }

  /** A failure is thrown by `wait`, once all before it has been taken. */
  end(failure?: Error): void {
    if (!this.isEnded) this.#failure = failure;
    this.isEnded = true;
    this.#wake?.();
  }

  shift(): T | undefined {
    if (this.#taken < this.#items.length) return this.#items[this.#taken++];
    this.takeAll();
    return undefined;
  }

  takeAll(): T[] {
    const items = this.#items.slice(this.#taken);
    if (this.#bytes > MAX_BYTES) this.#socket.resume();
    if (this.#items.length > 0) this.lastReceivedMs = Date.now();
    this.#items = [];
    this.#taken = 0;
    this.#bytes = 0;
    return items;
  }

  async wait(ms = 1000): Promise<void> {
    if (this.#taken < this.#items.length) return;
    if (this.#failure !== undefined) throw this.#failure;
    if (this.isEnded) return;
    await new Promise<void>((resolve) => {
      const timer = setTimeout(() => this.#wake?.(), ms);
      this.#wake = () => {
        this.#wake = undefined;
        clearTimeout(timer);
        resolve();
      };
    });
  }

  /** All that comes, in batches, up to the end. */
  async *batches(): AsyncGenerator<T[]> {
    for (;;) {
      await this.wait();
      const items = this.takeAll();
      if (items.length > 0) yield items;
      else if (this.isEnded) return this.wait();
    }
  }
}
