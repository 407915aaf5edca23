// Sockets that read each reply straight into one buffer. kafkajs would gather small chunks and join them.
import { createRequire } from "node:module";
import type { OnReadOpts, Socket } from "node:net";
import type { ConnectionOptions } from "node:tls";
import { borrow } from "@cdc/kernel";

const KEEP_ALIVE_MS = 60_000;
const SIZE_BYTES = 4;
const MAX_REPLY_BYTES = 2 ** 30;
/**
 * Replies from this size on borrow the kernel's memory. Only fetch replies return it, but few others are this large,
 * and the heap is used when no buffer is free.
 */
const BORROWS_FROM_BYTES = 128 * 1024;

function framing(socket: () => Socket): OnReadOpts {
  const size = Buffer.alloc(SIZE_BYTES);
  let frame: Buffer = size;
  let filled = 0;
  return {
    buffer: () => frame.subarray(filled),
    callback(count) {
      filled += count;
      if (filled < frame.length) return true;
      if (frame !== size) {
        const whole = frame;
        frame = size;
        filled = 0;
        socket().emit("data", whole);
        return true;
      }
      const length = SIZE_BYTES + size.readUInt32BE();
      if (length === SIZE_BYTES || length > MAX_REPLY_BYTES) {
        filled = 0;
        socket().destroy(new Error("Closed connection, since its reply is not Kafka's"));
        return false;
      }
      frame = (length >= BORROWS_FROM_BYTES && borrow(length)) || Buffer.allocUnsafe(length);
      size.copy(frame);
      return true;
    },
  };
}

export function openSocket(options: {
  host: string;
  port: number;
  ssl?: ConnectionOptions;
  onConnect(): void;
}): Socket {
  const { host, port, ssl, onConnect } = options;
  const require = createRequire(import.meta.url);
  const net = require("node:net") as typeof import("node:net");
  // Deno's sockets do not all take a buffer.
  const address = { host, port, onread: process.versions.deno ? undefined : framing(() => socket) };
  const socket: Socket = ssl
    ? (require("node:tls") as typeof import("node:tls")).connect(
        { ...address, servername: net.isIP(host) ? undefined : host, ...ssl },
        onConnect,
      )
    : net.connect(address, onConnect);
  return socket.setKeepAlive(true, KEEP_ALIVE_MS);
}
