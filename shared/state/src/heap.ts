/** Between collections the process holds more than the heap does, and LevelDB needs memory too. */
const HEAP_FRACTION = 0.6;

/**
 * Detects that the heap has grown by a stage's memory limit. Values change in place, so adding up their sizes would
 * not.
 */
export class HeapGauge {
  readonly #limitBytes: number;
  readonly #v8: typeof import("node:v8");
  #baseBytes: number;
  #collect: (() => void) | undefined;

  static async of(memoryBytes: number): Promise<HeapGauge> {
    return new HeapGauge(await import("node:v8"), memoryBytes);
  }

  private constructor(v8: typeof import("node:v8"), memoryBytes: number) {
    const { used_heap_size: used, heap_size_limit: most } = v8.getHeapStatistics();
    this.#v8 = v8;
    this.#baseBytes = used;
    this.#limitBytes = HEAP_FRACTION * Math.min(memoryBytes, most);
  }

  get isFull(): boolean {
    const used = this.#v8.getHeapStatistics().used_heap_size;
    this.#baseBytes = Math.min(this.#baseBytes, used);
    return used - this.#baseBytes > this.#limitBytes;
  }

  /** Call it once state has left memory. V8 would let the heap grow to several times its size before it collected. */
  async reset(): Promise<void> {
    if (this.#collect === undefined) {
      this.#v8.setFlagsFromString("--expose-gc");
      this.#collect = (await import("node:vm")).runInNewContext("globalThis.gc") ?? (() => {});
    }
    this.#collect?.();
    this.#baseBytes = this.#v8.getHeapStatistics().used_heap_size;
  }
}
