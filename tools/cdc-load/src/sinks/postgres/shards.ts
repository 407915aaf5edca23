// Where Hologres keeps a row: a hash of its distribution key picks one of 65,536 slots, and each shard has a range.
import { Decimal, parseTime, SECONDS_PER_DAY } from "@cdc/values";
import type { Column } from "../../table/schema.ts";

const SEED = 104_729;
const SLOTS = 65_536;
const DECIMAL_BYTES = 16;

function rotated(word: number, bits: number): number {
  return (word << bits) | (word >>> (32 - bits));
}

function scrambled(word: number): number {
  return Math.imul(rotated(Math.imul(word, 0xcc9e2d51), 15), 0x1b873593);
}

/** MurmurHash3, in its 32-bit form. */
function murmur(bytes: Buffer): number {
  const whole = bytes.length & ~3;
  let hash = SEED;
  for (let at = 0; at < whole; at += 4)
    hash = (Math.imul(rotated(hash ^ scrambled(bytes.readInt32LE(at)), 13), 5) + 0xe6546b64) | 0;
  if (whole < bytes.length) hash ^= scrambled(bytes.readUIntLE(whole, bytes.length - whole));
  hash ^= bytes.length;
  hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
  hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
  return hash ^ (hash >>> 16);
}

const NULL_HASH = (murmur(Buffer.alloc(0)) >>> 0) % SLOTS;

/** Its shortest two's complement, low byte first, then zeros: also after a negative one. */
function decimalBytes(text: string): Buffer {
  const unscaled = Decimal.parse(text)?.unscaled ?? 0n;
  const bytes = Buffer.alloc(DECIMAL_BYTES);
  for (let at = 0; at < DECIMAL_BYTES; at++) {
    bytes[at] = Number(BigInt.asUintN(8, unscaled >> BigInt(8 * at)));
    if (BigInt.asIntN(8 * at + 8, unscaled) === unscaled) break;
  }
  return bytes;
}

function epochIn(unitsPerSecond: number): (text: string) => Buffer {
  return (text) => {
    const { seconds = 0, nanos = 0 } = parseTime(text) ?? {};
    // Before 1970 too, what is cut off is cut toward zero.
    return Buffer.from(String((BigInt(seconds) * 10n ** 9n + BigInt(nanos)) / BigInt(1e9 / unitsPerSecond)));
  };
}

/** The bytes that are hashed for a checked value. Undefined for a type whose stored form we cannot be sure of. */
function storedForm({ type, typeName }: Pick<Column, "type" | "typeName">): ((text: string) => Buffer) | undefined {
  if (type.kind === "integer" || type.kind === "boolean" || /^(text|character varying)/.test(typeName))
    return type.kind === "array" ? undefined : (text) => Buffer.from(text);
  if (type.kind === "date") return (text) => Buffer.from(String(Number(parseTime(text)?.seconds) / SECONDS_PER_DAY));
  if (type.kind === "instant") return epochIn(1e3);
  if (type.kind === "datetime") return epochIn(1e6);
  if (type.kind === "bytes") return (text) => Buffer.from(text.slice(2), "hex");
  return type.kind === "decimal" ? decimalBytes : undefined;
}

/** Gives the shard for the values of the distribution key. Undefined if one of its columns cannot be hashed here. */
export function shardFinder(
  key: readonly Pick<Column, "type" | "typeName">[],
  shards: number,
): ((values: readonly (string | null)[]) => number) | undefined {
  const forms = key.map(storedForm);
  if (forms.length === 0 || !forms.every((form) => form !== undefined)) return undefined;
  // The first shards have one slot more than the others.
  const size = Math.floor(SLOTS / shards);
  const larger = SLOTS % shards;
  return (values) => {
    const hash = values.reduce((sum, value, at) => sum ^ (value === null ? NULL_HASH : murmur(forms[at](value))), 0);
    const slot = (hash >>> 0) % SLOTS;
    return slot < larger * (size + 1) ? Math.floor(slot / (size + 1)) : Math.floor((slot - larger) / size);
  };
}
