import { closeSync, fsyncSync, openSync, readSync } from "node:fs";
import { CdcError, codeOf, messageOf, statOf, UsageError, writeAll } from "@cdc/base";

/**
 * A file of lines that a stage sets aside. Its failures name it, so that none is taken for one of the input or the
 * sink.
 */
export class SideFile {
  readonly #name: string;
  readonly #fd: number;
  #isSynced = true;

  /** `flag` is the one that names the file. */
  constructor(path: string, flag: string) {
    this.#name = `${flag} ${path}`;
    try {
      this.#fd = openSync(path, "a+");
    } catch (cause) {
      throw new UsageError(`cannot open ${this.#name}: ${messageOf(cause)}`, { cause });
    }
    // A kill or a full disk may have cut the last line short; the next must not be joined to it.
    if (this.#endsWithinLine()) this.append(Buffer.from("\n"));
  }

  append(bytes: Buffer): void {
    this.#isSynced = false;
    try {
      writeAll(this.#fd, bytes);
    } catch (cause) {
      throw this.#failure(cause);
    }
  }

  sync(): void {
    if (this.#isSynced) return;
    try {
      fsyncSync(this.#fd);
    } catch (cause) {
      // A pipe or a terminal has nothing to sync.
      if (codeOf(cause) !== "EINVAL") throw this.#failure(cause);
    }
    this.#isSynced = true;
  }

  close(): void {
    closeSync(this.#fd);
  }

  #endsWithinLine(): boolean {
    const size = Number(statOf(this.#fd)?.size);
    const last = Buffer.alloc(1);
    return size > 0 && readSync(this.#fd, last, 0, 1, size - 1) === 1 && last[0] !== 0x0a;
  }

  #failure(cause: unknown): CdcError {
    return new CdcError(
      `cannot write to ${this.#name}: ${messageOf(cause)}; make room for it or name another file, and run the pipe again`,
      { cause },
    );
  }
}
