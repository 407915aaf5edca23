import { CdcError, statOf } from "@cdc/base";
import { crc32c } from "@cdc/kernel";

/** Stored as JSON, under the file's absolute path. */
interface StoredPosition {
  /** How much of the text was read, counted after unzipping and conversion to UTF-8. */
  readonly bytes: number;
  readonly lines: number;
  readonly crc32c: number;
  /** The size and change time of a file that was read to its end. While they stay, it is not opened again. */
  readonly stamp?: string;
}

/** How far a job has read a file, with a checksum of all that came before. */
export class FilePosition {
  readonly #name: string;
  readonly #stamp: string | undefined;
  readonly #earlier: StoredPosition | undefined;
  #bytes = 0;
  #sum = 0;

  /** `path` is undefined for stdin. */
  constructor(path: string | undefined, stored: string | undefined) {
    const stats = path === undefined ? undefined : statOf(path);
    this.#name = path ?? "stdin";
    this.#stamp = stats?.isFile() ? `${stats.size} ${stats.ctimeNs}` : undefined;
    this.#earlier = stored === undefined ? undefined : JSON.parse(stored);
  }

  get isFinished(): boolean {
    return this.#stamp !== undefined && this.#stamp === this.#earlier?.stamp;
  }

  get earlierLines(): number {
    return this.#earlier?.lines ?? 0;
  }

  /** The part of the block that no earlier run has read. */
  unread(block: Buffer): Buffer {
    const count = Math.min((this.#earlier?.bytes ?? 0) - this.#bytes, block.length);
    if (count <= 0) return block;
    this.pass(block.subarray(0, count));
    if (this.#bytes === this.#earlier?.bytes && this.#sum !== this.#earlier.crc32c) throw this.#changed();
    return block.subarray(count);
  }

  pass(bytes: Buffer): void {
    this.#sum = crc32c(bytes, this.#sum);
    this.#bytes += bytes.length;
  }

  /** Returns the JSON to store as the file's position. */
  serialize(lines: number, atEnd: boolean): string {
    if (this.#bytes < (this.#earlier?.bytes ?? 0)) throw this.#changed();
    return JSON.stringify({
      bytes: this.#bytes,
      lines,
      crc32c: this.#sum,
      stamp: atEnd ? this.#stamp : undefined,
    } satisfies StoredPosition);
  }

  #changed(): CdcError {
    const problem = `${this.#name} was changed within its first ${this.earlierLines} lines, which this job has loaded`;
    return new CdcError(`${problem}; put them back, or load the file under another name or with another --job`);
  }
}
