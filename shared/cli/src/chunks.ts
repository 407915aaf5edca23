// Reads and writes of file descriptors. Each reader has one buffer, so a chunk is valid until the next is asked for.
import { readSync } from "node:fs";
import type { SocketConstructorOpts } from "node:net";
import { blocking, nextTurn } from "@cdc/base";
import { borrow, giveBack } from "@cdc/kernel";

const CHUNK_BYTES = 256 * 1024;
/** What a pipe holds on Linux. A read of about that much means that its writer has more. */
const PIPE_BYTES = 64 * 1024;
const GATHER_MS = 5;

function newBuffer(length: number): Buffer {
  return borrow(length) ?? Buffer.allocUnsafeSlow(length);
}

export function* readChunks(fd: number, position: number | null): Generator<Buffer> {
  const buffer = newBuffer(CHUNK_BYTES);
  for (let at = position; ; ) {
    const count = blocking(() => readSync(fd, buffer, 0, buffer.length, at));
    if (count === 0) return giveBack(buffer);
    if (at !== null) at += count;
    yield buffer.subarray(0, count);
  }
}

/** Reads a file in chunks, and lets timers and signal handlers run between them. */
export async function* fileChunks(fd: number, position: number | null = null): AsyncGenerator<Buffer> {
  for (const chunk of readChunks(fd, position)) {
    yield chunk;
    await nextTurn();
  }
}

/**
 * It leaves the event loop free while it waits. Node's own stream would make a buffer for each read. A long write comes
 * through a pipe in several reads, and is given as one chunk, since each chunk costs every later stage a turn.
 */
export async function* pipeChunks(fd: number): AsyncGenerator<Buffer> {
  const buffer = newBuffer(2 * CHUNK_BYTES);
  const ready: (Buffer | Error | "end")[] = [];
  let given = 0;
  let filled = 0;
  let wake = (): void => {};
  const give = (last?: Error | "end"): void => {
    if (filled > given) ready.push(buffer.subarray(given, filled));
    if (last !== undefined) ready.push(last);
    given = filled;
    if (ready.length > 0) wake();
  };
  const timer = setTimeout(give, GATHER_MS);
  const callback = (count: number): boolean => {
    const isFirst = filled === given;
    filled += count;
    const goesOn = count >= PIPE_BYTES / 2 && filled + PIPE_BYTES <= buffer.length;
    if (goesOn && isFirst) timer.refresh();
    if (!goesOn) {
      give();
      given = 0;
      filled = 0;
    }
    return goesOn;
  };
  const options = { fd, readable: true, writable: false, onread: { buffer: () => buffer.subarray(filled), callback } };
  const socket = new (await import("node:net")).Socket(options as SocketConstructorOpts);
  socket.on("end", () => give("end")).on("error", give);
  for (;;) {
    if (ready.length === 0)
      await new Promise<void>((resolve) => {
        wake = resolve;
        socket.resume();
      });
    const next = ready.shift();
    if (next instanceof Error) throw next;
    if (next === undefined || next === "end") return;
    yield next;
  }
}
