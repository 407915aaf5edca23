/** The hash by which the Java client picks a key's partition. */
export function murmur2(bytes: Buffer, start: number, end: number): number {
  const mix = 0x5bd1e995;
  let hash = 0x9747b28c ^ (end - start);
  let at = start;
  for (; at + 4 <= end; at += 4) {
    const word = Math.imul(bytes.readInt32LE(at), mix);
    hash = Math.imul(hash, mix) ^ Math.imul(word ^ (word >>> 24), mix);
  }
  if (at < end) hash = Math.imul(hash ^ bytes.readUIntLE(at, end - at), mix);
  hash = Math.imul(hash ^ (hash >>> 13), mix);
  return (hash ^ (hash >>> 15)) & 0x7fffffff;
}
