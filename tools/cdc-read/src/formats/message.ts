/** How far a job has read. The source chooses the names and their meaning; both are stored, so they must last. */
export type Positions = ReadonlyMap<string, string>;

/**
 * One record as the source holds it. The source may reuse the object and its buffers once `SourceOutput.push` returns.
 */
export interface Message {
  /** The value is `bytes[start, end)`. A tombstone has a `start` of -1. Other bytes need another Buffer object. */
  bytes: Buffer;
  start: number;
  end: number;
  /** The key is `bytes[keyStart, keyEnd)`. Without one, `keyStart` is -1. */
  keyStart: number;
  keyEnd: number;
  /** Set where the source has checked a whole block of values at once. */
  isUtf8: boolean;
  origin: Origin;
  /** The Kafka offset, or the line number. */
  offset: number;
  /** Epoch milliseconds, or -1 where the source has no clock. */
  timestampMs: number;
}

/** A source makes one per partition or file and keeps it, so others may cache by its identity. */
export type Origin =
  | { readonly kind: "kafka"; readonly topic: string; readonly partition: number }
  | { readonly kind: "file"; readonly name: string; readonly holdsRows?: boolean };

/** A message for a source to fill in. */
export function blankMessage(origin: Origin, bytes: Buffer = Buffer.alloc(0)): Message {
  return { bytes, start: 0, end: 0, keyStart: -1, keyEnd: -1, isUtf8: false, origin, offset: 0, timestampMs: -1 };
}
