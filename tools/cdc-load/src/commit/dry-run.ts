import { clip } from "@cdc/base";
import { chunksOf, linesIn, type Part } from "../batch/part.ts";
import type { Committer } from "./committer.ts";
import type { LoadSummary } from "./summary.ts";

const SHOWN_ROWS = 10;
const SHOWN_CHARACTERS = 2000;

function describe(part: Part): string {
  const { action, table, columns, rows } = part;
  if (action === "truncate") return `-- truncate ${table}\n`;
  const [chunk] = chunksOf(part);
  const shown: string[] = [];
  for (const line of linesIn(chunk.subarray(0, chunk.lastIndexOf(0x0a) + 1))) {
    if (shown.push(`${clip(line.toString(), SHOWN_CHARACTERS)}\n`) === SHOWN_ROWS) break;
  }
  const place = `${table || "."}${columns.length > 0 ? ` (${columns.join(", ")})` : ""}`;
  const rest = rows > shown.length ? `-- and ${rows - shown.length} more\n` : "";
  return `-- ${action} ${rows} row${rows === 1 ? "" : "s"}: ${place}\n${shown.join("")}${rest}`;
}

/** Shows the first rows of each part, in the place of committing it. */
export function dryRunCommitter(isJob: boolean, show: (text: string) => void, summary: LoadSummary): Committer {
  return {
    isJob,
    async commit(parts) {
      for (const part of parts) show(describe(part));
      summary.noteCommitted(parts);
    },
  };
}
