// The names of positions that more than one tool must understand. A Kafka partition is named `TOPIC/NUMBER`.
import { assertFormat, Damaged } from "./checksum.ts";

const CHAIN_FORMAT = 2;

/** Pairs of a name and a value, both chosen by the source or by a stage. */
export type StoredPositions = readonly (readonly [string, string])[];

/** This prefix and a partition name the next offset to read. */
export const OFFSET_PREFIX = "kafka/";
/** This prefix and a topic name the start offsets of the partitions that have no offset yet, with commas between. */
export const START_PREFIX = "from/";

/** A file of a stage's state. One of format 1 has no checksum. */
export type Segment = readonly [name: string, bytes: number, checksum?: number];

export function mergePositions(
  positions: StoredPositions,
  moved: Iterable<readonly [string, string | null]>,
): StoredPositions {
  return [...new Map<string, string | null>([...positions, ...moved])].filter(
    (entry): entry is [string, string] => entry[1] !== null,
  );
}

/** Returns the partition that a Kafka job's position belongs to, or undefined if it belongs to none. */
export function partitionOf(position: string): string | undefined {
  return /\/([^/]+\/\d+)$/.exec(position)?.[1];
}

/** The position that lists the segments of a stage's state, and the folder that holds them. */
export function stateName(stage: number, partition?: string): string {
  return `state/${stage}${partition === undefined ? "" : `/${partition}`}`;
}

/** Returns the number of the stage that a position belongs to, or undefined for a position of the source. */
export function stageOf(position: string): number | undefined {
  const number = /^state\/(\d+)(\/(?!\.\.?\/)[\w.-]+\/\d+)?$/.exec(position)?.[1];
  return number === undefined ? undefined : Number(number);
}

export function formatChain(segments: readonly Segment[]): string {
  return JSON.stringify({ format: CHAIN_FORMAT, segments });
}

/** Returns the segments of a stage's state, oldest first. */
export function parseChain(position: string, text: string): Segment[] {
  const { format, segments } = JSON.parse(text) as { format: number; segments: Segment[] };
  assertFormat(position, format, CHAIN_FORMAT);
  if (!segments.every(([name]) => /^\w+$/.test(name))) throw new Damaged(position, "it names no file");
  return segments;
}

/** Returns the segments that the positions refer to, with their paths in the checkpoint store. */
export function segmentsIn(positions: StoredPositions): Segment[] {
  return positions.flatMap(([position, text]) =>
    stageOf(position) === undefined
      ? []
      : parseChain(position, text).map(([name, ...rest]): Segment => [`${position}/${name}`, ...rest]),
  );
}
