import { once } from "node:events";
import { createServer, type Server, type Socket } from "node:net";

/** How long a server that runs in this process stays away when it restarts. */
export const DOWN_MS = 300;

/** Below those that the system hands to clients, so that nothing takes the port of a server while it restarts. */
const FIRST_PORT = 20_000;
const LAST_PORT = 32_767;
const BLOCK = 32;

export interface Listening {
  /** `host:port` */
  readonly address: string;
  readonly port: number;
  /** Drops its connections too. */
  close(): Promise<void>;
  reopen(): Promise<void>;
}

/** Undefined if the port is in use. */
function occupy(port: number): Promise<Server | undefined> {
  return new Promise((resolve) => {
    const server = createServer((socket) => socket.destroy()).unref();
    server.on("error", () => resolve(undefined)).listen(port, "127.0.0.1", () => resolve(server));
  });
}

/** A process owns a block of ports for as long as it listens on the first of them. */
async function* ownPorts(): AsyncGenerator<number, never> {
  for (let first = FIRST_PORT; first + BLOCK <= LAST_PORT; first += BLOCK) {
    if ((await occupy(first)) === undefined) continue;
    for (let port = first + 1; port < first + BLOCK; port++) {
      const probe = await occupy(port);
      if (probe === undefined) continue;
      await once(probe.close(), "close");
      yield port;
    }
  }
  throw new Error(`no port from ${FIRST_PORT} to ${LAST_PORT} is free`);
}

const ports = ownPorts();

export function freePorts(count: number): Promise<number[]> {
  return Promise.all(Array.from({ length: count }, async () => (await ports.next()).value));
}

/** On loopback. Port 0 takes any that is free. */
export async function listen(server: Server, wanted = 0): Promise<Listening> {
  const [port] = wanted === 0 ? await freePorts(1) : [wanted];
  const sockets = new Set<Socket>();
  server.on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  await once(server.listen(port, "127.0.0.1"), "listening");
  return {
    address: `127.0.0.1:${port}`,
    port,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const socket of sockets) socket.destroy();
      }),
    reopen: async () => void (await once(server.listen(port, "127.0.0.1"), "listening")),
  };
}
