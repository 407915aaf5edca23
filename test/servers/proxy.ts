import { connect, createServer, type Socket } from "node:net";
import { type Listening, listen } from "./listen.ts";

export interface FreezingProxy extends Listening {
  /** No byte passes any more, and no connection ends, as behind a firewall that drops packets. */
  freeze(): void;
  /** New connections work again. Those that were frozen stay so, as they do after a failover. */
  thaw(): void;
  /** Freezes by itself once the server has sent this many more bytes. */
  freezeAfter(bytes: number): void;
  readonly isFrozen: boolean;
}

/** Stands before a test server on loopback. */
export async function freezingProxy(serverPort: number): Promise<FreezingProxy> {
  const flowing = new Set<Socket>();
  const upstreams = new Set<Socket>();
  let isFrozen = false;
  let bytesLeft = Infinity;
  const freeze = (): void => {
    isFrozen = true;
    bytesLeft = Infinity;
    for (const socket of flowing) socket.unpipe().pause();
    flowing.clear();
  };
  const server = createServer((client) => {
    client.on("error", () => {});
    if (isFrozen) return;
    const upstream = connect(serverPort, "127.0.0.1").on("error", () => {});
    upstreams.add(upstream);
    for (const [from, to] of [
      [client, upstream],
      [upstream, client],
    ]) {
      flowing.add(from.setNoDelay());
      from.pipe(to);
      from.on("close", () => flowing.delete(from) && to.destroySoon());
    }
    upstream.on("data", ({ length }) => {
      bytesLeft -= length;
      if (bytesLeft <= 0) freeze();
    });
  });
  const listening = await listen(server);
  return {
    ...listening,
    freeze,
    thaw() {
      isFrozen = false;
    },
    freezeAfter(bytes) {
      bytesLeft = bytes;
    },
    get isFrozen() {
      return isFrozen;
    },
    close() {
      for (const upstream of upstreams) upstream.destroy();
      return listening.close();
    },
  };
}
