// A tool that fails notes why in a file for its supervisor, since a pipe's exit code names only its last stage that
// failed.
import { appendFileSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Failure } from "@cdc/base";

/** In the file, `isSecondary` is called `isAftermath`. */
type StoredFailure = Omit<Failure, "isSecondary"> & { readonly isAftermath: boolean };

export function noteFailure(folder: string, { isSecondary, ...rest }: Failure): void {
  const stored: StoredFailure = { ...rest, isAftermath: isSecondary };
  try {
    appendFileSync(join(folder, "failures"), `${JSON.stringify(stored)}\n`);
  } catch {
    // The tool is failing already, and its message is on stderr all the same.
  }
}

function parseFailure(line: string): Failure {
  const { isAftermath, ...rest }: StoredFailure = JSON.parse(line);
  return { ...rest, isSecondary: isAftermath };
}

/** Returns the failures of a pipe's stages, oldest first. */
export function failuresIn(folder: string): Failure[] {
  try {
    return readFileSync(join(folder, "failures"), "utf8").split("\n").slice(0, -1).map(parseFailure);
  } catch {
    // No stage has failed, or a full disk cut the file short. The supervisor then goes by the exit codes.
    return [];
  }
}
