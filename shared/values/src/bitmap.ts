// The portable format of 32-bit Roaring bitmaps: containers of the values that share their upper 16 bits.

/** The first two bytes of a bitmap without runs, and of one that may have them. */
const PLAIN_COOKIE = 12_346;
const RUN_COOKIE = 12_347;
/** A container of more values than this is a bit set. */
const MAX_LISTED = 4096;
/** With runs, fewer containers than this have no table of offsets. */
const MIN_WITH_OFFSETS = 4;
/** A few bytes of runs can stand for billions of values. */
const MAX_VALUES = 2 ** 26;

/** From values that are sorted and distinct. */
export function writeBitmap(values: Iterable<number>): Buffer {
  const containers = new Map<number, number[]>();
  for (const value of values) {
    if (containers.get(value >>> 16)?.push(value & 0xffff) === undefined)
      containers.set(value >>> 16, [value & 0xffff]);
  }
  const header = Buffer.alloc(8 + 8 * containers.size);
  header.writeUInt32LE(PLAIN_COOKIE);
  header.writeUInt32LE(containers.size, 4);
  let offset = header.length;
  const bodies = [...containers].map(([high, lows], index) => {
    const body = Buffer.alloc(2 * Math.min(lows.length, MAX_LISTED));
    for (const [at, low] of lows.entries()) {
      if (lows.length > MAX_LISTED) body[low >> 3] |= 1 << (low & 7);
      else body.writeUInt16LE(low, 2 * at);
    }
    header.writeUInt16LE(high, 8 + 4 * index);
    header.writeUInt16LE(lows.length - 1, 10 + 4 * index);
    header.writeUInt32LE(offset, 8 + 4 * (containers.size + index));
    offset += body.length;
    return body;
  });
  return Buffer.concat([header, ...bodies]);
}

function valuesIn(bytes: Buffer): number[] | undefined {
  const hasRuns = bytes.readUInt16LE() === RUN_COOKIE;
  if (!hasRuns && bytes.readUInt32LE() !== PLAIN_COOKIE) return undefined;
  const count = hasRuns ? bytes.readUInt16LE(2) + 1 : bytes.readUInt32LE(4);
  const headers = hasRuns ? 4 + Math.ceil(count / 8) : 8;
  let at = headers + (hasRuns && count < MIN_WITH_OFFSETS ? 4 : 8) * count;
  const next = (): number => {
    at += 2;
    return bytes.readUInt16LE(at - 2);
  };
  const values: number[] = [];
  for (let index = 0; index < count; index++) {
    const base = 65_536 * bytes.readUInt16LE(headers + 4 * index);
    const size = bytes.readUInt16LE(headers + 4 * index + 2) + 1;
    const end = values.length + size;
    if (end > MAX_VALUES) return undefined;
    if (hasRuns && bytes[4 + (index >> 3)] & (1 << (index & 7))) {
      for (let runs = next(); runs > 0 && values.length <= end; runs--) {
        const first = base + next();
        for (let value = first, last = first + next(); value <= last; value++) values.push(value);
      }
    } else if (size <= MAX_LISTED) while (values.length < end) values.push(base + next());
    else {
      for (let low = 0; low < 65_536; low += 16) {
        for (let bits = next(); bits !== 0; bits &= bits - 1) values.push(base + low + 31 - Math.clz32(bits & -bits));
      }
    }
    if (values.length !== end) return undefined;
  }
  return at === bytes.length ? values : undefined;
}

/** The values of a bitmap in base64, in order. Undefined for any other text. */
export function readBitmap(text: string): number[] | undefined {
  const bytes = Buffer.from(text, "base64");
  try {
    return bytes.toString("base64") === text ? valuesIn(bytes) : undefined;
  } catch (thrown) {
    if (thrown instanceof RangeError) return undefined;
    throw thrown;
  }
}
