import { BadRecord } from "@cdc/base";
import { decodeUtf8 } from "@cdc/lines";
import { MAX_DEPTH } from "@cdc/values";

/** A null takes no bytes, so the size of a message does not limit how many it claims to hold. */
const MAX_ITEMS = 2 ** 24;

/** Reads the values of Avro's binary encoding in order. */
export class Datum {
  readonly #bytes: Buffer;
  #at = 0;
  #depth = 0;
  #items = 0;

  constructor(bytes: Buffer) {
    this.#bytes = bytes;
  }

  get isAtEnd(): boolean {
    return this.#at === this.#bytes.length;
  }

  mismatch(): BadRecord {
    return new BadRecord(`the message does not fit its Avro schema, at byte ${this.#at} of its data`);
  }

  take(count: number): Buffer {
    if (!(count >= 0 && this.#at + count <= this.#bytes.length)) throw this.mismatch();
    this.#at += count;
    return this.#bytes.subarray(this.#at - count, this.#at);
  }

  /** Seven bits to a byte, lowest first, with the sign in the lowest of all. */
  long(): bigint {
    let bits = 0n;
    for (let shift = 0n; shift < 70n && !this.isAtEnd; shift += 7n) {
      const byte = this.#bytes[this.#at++];
      bits |= BigInt(byte & 0x7f) << shift;
      if (byte < 0x80) return (bits >> 1n) ^ -(bits & 1n);
    }
    throw this.mismatch();
  }

  count(): number {
    return Number(this.long());
  }

  text(): string {
    return decodeUtf8(this.take(this.count()));
  }

  /** Items come in blocks. A negative count is followed by the block's size. */
  items<T>(read: () => T): T[] {
    const items: T[] = [];
    for (let count = this.count(); count !== 0; count = this.count()) {
      if (count < 0) this.count();
      this.#items += Math.abs(count);
      if (this.#items > Math.max(MAX_ITEMS, this.#bytes.length)) throw this.mismatch();
      for (let left = Math.abs(count); left > 0; left--) items.push(read());
    }
    return items;
  }

  /** A record may hold an array that holds it again, so each counts for two levels. */
  nested<T>(read: () => T): T {
    if (++this.#depth > MAX_DEPTH / 2) throw new BadRecord(`the message nests more than ${MAX_DEPTH / 2} records`);
    const value = read();
    this.#depth--;
    return value;
  }
}
