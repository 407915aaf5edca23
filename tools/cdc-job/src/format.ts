// Formats numbers, durations and tables for people.
import type { Io } from "@cdc/base";

export function print(io: Io, lines: readonly string[]): Promise<void> {
  return io.write(Buffer.from(lines.map((line) => `${line}\n`).join("")));
}

export function figure(count: number): string {
  return String(Math.round(count)).replace(/\B(?=(\d{3})+$)/g, ",");
}

export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${figure(count)} ${count === 1 ? noun : plural}`;
}

export function duration(ms: number): string {
  const seconds = Math.max(ms, 0) / 1000;
  if (seconds < 120) return `${seconds < 10 ? Number(seconds.toFixed(1)) : Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.round(seconds / 60)} min`;
  return seconds < 172_800 ? `${Math.round(seconds / 3600)} h` : `${Math.round(seconds / 86_400)} days`;
}

/** Names and positions are users' text, so control characters are removed before a terminal gets them. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, " ");
}

/** Lays rows out as a table. `alignment` has a `<` or `>` for each column. */
export function columns(rows: readonly (readonly string[])[], alignment: string): string[] {
  const widths = [...alignment].map((_, at) => rows.reduce((most, row) => Math.max(most, row[at]?.length ?? 0), 0));
  return rows.map((row) =>
    row
      .map((cell, at) => printable(alignment[at] === ">" ? cell.padStart(widths[at]) : cell.padEnd(widths[at])))
      .join("  ")
      .trimEnd(),
  );
}
