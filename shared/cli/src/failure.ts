// How a tool tells a supervisor why it ended. A pipe's exit code names only its last stage that failed.
import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Failure } from "@cdc/base";

export function noteFailure(folder: string, failure: Failure): void {
  try {
    appendFileSync(join(folder, "failures"), `${JSON.stringify(failure)}\n`);
  } catch {
    // The message is on stderr all the same.
  }
}

/** In the order of their coming. */
export function failuresIn(folder: string): Failure[] {
  try {
    return readFileSync(join(folder, "failures"), "utf8")
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  } catch {
    return [];
  }
}
