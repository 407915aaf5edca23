/** Reads the Kafka protocol's big-endian values in order. */
export class WireReader {
  bytes: Buffer;
  at = 0;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
  }

  int16(): number {
    this.at += 2;
    return this.bytes.readInt16BE(this.at - 2);
  }

  int32(): number {
    this.at += 4;
    return this.bytes.readInt32BE(this.at - 4);
  }

  /** Offsets, times and producer ids all stay far below 2^53. */
  int64(): number {
    return this.int32() * 2 ** 32 + (this.int32() >>> 0);
  }

  /** Reads a zigzag-encoded integer, which has seven bits in each byte. */
  varint(): number {
    let byte = this.bytes[this.at++];
    const isNegative = (byte & 1) === 1;
    let size = (byte & 0x7f) >> 1;
    // Lengths and places must stay small integers, or all that holds one would be slowed.
    if (byte >= 0x80) {
      byte = this.bytes[this.at++];
      size |= (byte & 0x7f) << 6;
    }
    for (let factor = 8192; byte >= 0x80; factor *= 128) {
      byte = this.bytes[this.at++];
      size += (byte & 0x7f) * factor;
    }
    return isNegative ? -1 - size : size;
  }

  /** Reads an unsigned varint, which is how newer versions of the protocol write lengths. */
  unsigned(): number {
    const zigzag = this.varint();
    return zigzag < 0 ? -2 * zigzag - 1 : 2 * zigzag;
  }

  /** Reads a compact string. A null string is returned as empty. */
  compactText(): string {
    return this.take(this.unsigned() - 1).toString();
  }

  /** Reads a compact array of structures, and skips the tagged fields that end each one. */
  compactArray<T>(item: () => T): T[] {
    return Array.from({ length: Math.max(this.unsigned() - 1, 0) }, () => {
      const value = item();
      this.skipTags();
      return value;
    });
  }

  skipTags(): void {
    for (let count = this.unsigned(); count > 0; count--) {
      this.unsigned();
      this.take(this.unsigned());
    }
  }

  /** Reads that many bytes. A negative length means null, and gives no bytes. */
  take(length: number): Buffer {
    const start = this.at;
    this.at += Math.max(length, 0);
    return this.bytes.subarray(start, this.at);
  }

  array<T>(item: () => T): T[] {
    return Array.from({ length: Math.max(this.int32(), 0) }, item);
  }
}

export function unsigned(value: number): Buffer {
  const bytes: number[] = [];
  let rest = value;
  for (; rest >= 0x80; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  return Buffer.of(...bytes, rest);
}

export function int(value: number, bytes: 1 | 2 | 4): Buffer {
  const buffer = Buffer.alloc(bytes);
  buffer.writeIntBE(value, 0, bytes);
  return buffer;
}
