import { type BigIntStats, fstatSync, statSync, writeSync } from "node:fs";
import { codeOf } from "../errors.ts";

/**
 * Undefined for a path that is missing. Node's realpath peeks at the last stat without `bigint`, of whatever file: after
 * one of a pipe, `require` would stop following links, and a driver would not find its own dependencies.
 */
export function statOf(file: string | number): BigIntStats | undefined {
  return typeof file === "number"
    ? fstatSync(file, { bigint: true })
    : statSync(file, { bigint: true, throwIfNoEntry: false });
}

/** Repeats a read or write until it goes through, since another process may have made a shared pipe non-blocking. */
export function blocking(call: () => number): number {
  for (;;) {
    try {
      return call();
    } catch (thrown) {
      if (codeOf(thrown) !== "EAGAIN") throw thrown;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}

export function writeAll(fd: number, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; ) at += blocking(() => writeSync(fd, bytes, at));
}
