// Describes for the user what happens when a job is moved from one set of positions to another.
import { clip } from "@cdc/base";
import { OFFSET_PREFIX, START_PREFIX, type StoredPositions, stageOf } from "@cdc/job";
import { counted, printable } from "../format.ts";

const MAX_LINES = 20;
const INTERNAL_POSITION = /^(kafka|kafka-log|from|habits|deleted|server|seed)(\/|$)/;

export const DUPLICATES_WARNING =
  "A table with a key ends up right. An append-only table, a topic or a folder gets those rows twice.";

const EMPTY_TABLES_WARNING =
  "Empty those tables in the destination first. A copy removes no row, so one that the source has deleted since the last run would stay.";

/** Returns each topic's next offsets, indexed by partition. */
export function offsetsOf(positions: StoredPositions): Map<string, number[]> {
  const topics = new Map<string, number[]>();
  for (const [name, value] of positions)
    if (name.startsWith(START_PREFIX)) topics.set(name.slice(START_PREFIX.length), value.split(",").map(Number));
  for (const [name, value] of positions) {
    if (!name.startsWith(OFFSET_PREFIX)) continue;
    const [, topic, partition] = name.split("/");
    topics.set(topic, Object.assign(topics.get(topic) ?? [], { [partition]: Number(value) }));
  }
  return topics;
}

/** How many rows or lines a position says were read, if it counts them. */
function countIn(value: string | undefined): number | undefined {
  const count = /^(\d+)$|"(?:lines|rows)":(\d+)/.exec(value ?? "0");
  return count === null ? undefined : Number(count[1] ?? count[2]);
}

function otherEffect(
  name: string,
  before: string | undefined,
  after: string | undefined,
): [line: string, repeats: boolean] {
  const old = countIn(before);
  const next = countIn(after);
  const subject = name === "messages" ? "The generator" : name.replace(/^file\/+/, "/");
  if (name.startsWith("table/"))
    return [
      `The table ${name.slice(6)} will be copied again${after ? ", in part" : ", unless the reader has another --from than snapshot"}.`,
      true,
    ];
  if (old === undefined || next === undefined)
    return [
      `${subject}: all from ${after === undefined ? "the start" : clip(after)} on will be loaded; the job was at ${before === undefined ? "the start" : clip(before)}.`,
      before !== undefined,
    ];
  const noun = /"lines"/.test(before ?? after ?? "") ? "line" : "row";
  return [
    `${subject}: ${counted(Math.abs(old - next), noun)} will be ${old >= next ? "loaded again" : "skipped"}.`,
    old > next,
  ];
}

export function effectsOf(before: StoredPositions, after: StoredPositions): string[] {
  const effects: [line: string, repeats: boolean][] = [];
  const reached = offsetsOf(before);
  for (const [topic, starts] of offsetsOf(after)) {
    const steps = starts.flatMap((start, partition) => start - (reached.get(topic)?.[partition] ?? start));
    const total = (sign: number): number => steps.reduce((sum, step) => sum + Math.max(sign * step, 0), 0);
    // Offsets also count transactions' markers, and messages that compaction has removed.
    if (total(-1) > 0)
      effects.push([`Topic ${topic}: up to ${counted(total(-1), "message")} will be loaded again.`, true]);
    if (total(1) > 0) effects.push([`Topic ${topic}: up to ${counted(total(1), "message")} will be skipped.`, false]);
  }
  const old = new Map(before);
  const next = new Map(after);
  for (const name of new Set([...old.keys(), ...next.keys()])) {
    const isShown = !INTERNAL_POSITION.test(name) && stageOf(name) === undefined && old.get(name) !== next.get(name);
    if (isShown) effects.push(otherEffect(name, old.get(name), next.get(name)));
  }
  const lines = effects.slice(0, MAX_LINES).map(([line]) => printable(line));
  if (effects.length > MAX_LINES) lines.push(`And ${effects.length - MAX_LINES} more.`);
  const copiesAgain = [...old].some(([name, value]) => name.startsWith("table/") && next.get(name) !== value);
  if (copiesAgain) return [...lines, EMPTY_TABLES_WARNING];
  return [...lines, effects.some(([, repeats]) => repeats) ? DUPLICATES_WARNING : "Nothing will be loaded again."];
}
