// What it means for a job to go from some positions to others.
import { clip } from "@cdc/base";
import { OFFSET_PREFIX, START_PREFIX, type StoredPositions, stageOf } from "@cdc/job";
import { counted, printable } from "../words.ts";

const SHOWN = 20;
const INNER = /^(kafka|kafka-log|from|habits|deleted|server|seed)(\/|$)/;

export const TWICE =
  "A table with a key ends up right. An append-only table, a topic or a folder gets those rows twice.";

const EMPTY_FIRST =
  "Empty those tables in the destination first. A copy removes no row, so one that the source has deleted since the last run would stay.";

/** By topic, each partition's next offset. */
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
  const was = countIn(before);
  const will = countIn(after);
  const subject = name === "messages" ? "The generator" : name.replace(/^file\/+/, "/");
  if (name.startsWith("table/"))
    return [
      `The table ${name.slice(6)} will be copied again${after ? ", in part" : ", unless the reader has another --from than snapshot"}.`,
      true,
    ];
  if (was === undefined || will === undefined)
    return [
      `${subject}: all from ${after === undefined ? "the start" : clip(after)} on will be loaded; the job was at ${before === undefined ? "the start" : clip(before)}.`,
      before !== undefined,
    ];
  const noun = /"lines"/.test(before ?? after ?? "") ? "line" : "row";
  return [
    `${subject}: ${counted(Math.abs(was - will), noun)} will be ${was >= will ? "loaded again" : "skipped"}.`,
    was > will,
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
  const was = new Map(before);
  const will = new Map(after);
  for (const name of new Set([...was.keys(), ...will.keys()])) {
    const isShown = !INNER.test(name) && stageOf(name) === undefined && was.get(name) !== will.get(name);
    if (isShown) effects.push(otherEffect(name, was.get(name), will.get(name)));
  }
  const lines = effects.slice(0, SHOWN).map(([line]) => printable(line));
  if (effects.length > SHOWN) lines.push(`And ${effects.length - SHOWN} more.`);
  const copiesAgain = [...was].some(([name, value]) => name.startsWith("table/") && will.get(name) !== value);
  if (copiesAgain) return [...lines, EMPTY_FIRST];
  return [...lines, effects.some(([, repeats]) => repeats) ? TWICE : "Nothing will be loaded again."];
}
