import { spawn } from "node:child_process";
import { once } from "node:events";
import { realpathSync } from "node:fs";
import { dirname, join } from "node:path";
import { CdcError, statOf } from "@cdc/base";
import { readBlocks } from "@cdc/lines";
import { assertColumns, type LookupTable, looseKey } from "@cdc/sql";
import { type Json, type JsonObject, parse } from "@cdc/values";

const MAX_LINE_BYTES = 64 * 1024 * 1024;

/** A file of any kind that `cdc-read file` reads. It is held in memory, and read again when it has changed. */
export class FileTable implements LookupTable {
  readonly #path: string;
  readonly #key: readonly string[];
  readonly #flags: readonly string[];
  #stamp = "";
  #columns = new Set<string>();
  /** The lines of each key. */
  #rows = new Map<string, string[]>();

  /** `flags` are passed to cdc-read. */
  constructor(path: string, key: readonly string[], flags: readonly string[]) {
    this.#path = path;
    this.#key = key;
    this.#flags = flags;
  }

  async open(): Promise<string[]> {
    await this.#refresh();
    assertColumns(this.#key, [...this.#columns], this.#path);
    return [...this.#columns];
  }

  async find(keys: readonly Json[][]): Promise<JsonObject[][]> {
    await this.#refresh();
    return keys.map((key) => (this.#rows.get(looseKey(key)) ?? []).map((line) => parse(line) as JsonObject));
  }

  close(): void {}

  async #refresh(): Promise<void> {
    const stats = statOf(this.#path);
    const stamp = `${stats?.size} ${stats?.ctimeNs}`;
    if (stamp === this.#stamp) return;
    const reader = join(dirname(realpathSync(process.argv[1])), "cdc-read.cjs");
    const start = process.versions.deno ? ["run", "-A", reader] : ["--", reader];
    const args = [
      ...start,
      "file",
      "--peek",
      "--no-meta",
      "--format",
      "auto",
      "--on-error",
      "stop",
      ...this.#flags,
      "--",
      this.#path,
    ];
    const child = spawn(process.execPath, args, { stdio: ["ignore", "pipe", "pipe"] });
    const closed = once(child, "close");
    let stderr = "";
    child.stderr.on("data", (text) => {
      stderr += text;
    });
    const rows = new Map<string, string[]>();
    for await (const blocks of readBlocks(
      child.stdout[Symbol.asyncIterator](),
      MAX_LINE_BYTES,
      new AbortController().signal,
    )) {
      for (const line of blocks.flatMap((block) => block.toString().split("\n").slice(0, -1))) {
        const row = parse(line);
        if (!(row instanceof Map))
          throw new CdcError(`${this.#path} holds a value that is no row; keep only objects in it`);
        for (const name of row.keys()) this.#columns.add(name);
        const key = this.#key.map((name) => row.get(name) ?? null);
        if (!key.includes(null) && rows.get(looseKey(key))?.push(line) === undefined) rows.set(looseKey(key), [line]);
      }
    }
    if ((await closed)[0] !== 0)
      throw new CdcError(
        stderr
          .trim()
          .replace(/^.*cdc-read: /s, "")
          .replace(/, or set it aside.*/, ""),
      );
    this.#rows = rows;
    this.#stamp = stamp;
  }
}
