import { openSync, rmSync } from "node:fs";
import { join } from "node:path";
import { CdcError, messageOf } from "../errors.ts";
import { writeAll } from "./descriptors.ts";
import { randomId } from "./durable.ts";

function unwritable(folder: string, cause: unknown): CdcError {
  const problem = `cannot keep a working file in ${folder}: ${messageOf(cause)}`;
  return new CdcError(`${problem}; make room there, and run the pipe again`, { cause });
}

/** An open file with no name, so that a kill leaves no rows behind. Close `fd` when done. */
export class ScratchFile {
  readonly fd: number;
  /** Opens the same file, for a library that wants a path. */
  readonly path: string;
  length = 0;
  readonly #folder: string;

  constructor(folder: string) {
    this.#folder = folder;
    const name = join(folder, `.cdc-scratch-${randomId()}`);
    try {
      this.fd = openSync(name, "ax+", 0o600);
      rmSync(name, { force: true });
    } catch (cause) {
      throw unwritable(folder, cause);
    }
    this.path = `/dev/fd/${this.fd}`;
  }

  append(bytes: Uint8Array): void {
    try {
      writeAll(this.fd, bytes);
    } catch (cause) {
      throw unwritable(this.#folder, cause);
    }
    this.length += bytes.length;
  }
}
