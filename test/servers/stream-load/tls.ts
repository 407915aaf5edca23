// TLS for an FE's MySQL port, which that protocol starts after the server's greeting.
import { once } from "node:events";
import { connect, createServer, type Socket } from "node:net";
import { TLSSocket } from "node:tls";
import { type Listening, listen } from "../listen.ts";

const CLIENT_SSL = 0x800;
const SSL_REQUEST_BYTES = 36;
/** From the end of the greeting's version to its capabilities: a NUL, the connection's id, the salt and a filler. */
const BEFORE_CAPABILITIES = 14;
const SEQUENCE_AT = 3;

async function relay(client: Socket, server: Socket, keys: { cert: Buffer; key: Buffer }): Promise<void> {
  const greeting = await nextPacket(server);
  const at = greeting.indexOf(0, 5) + BEFORE_CAPABILITIES;
  greeting.writeUInt16LE(greeting.readUInt16LE(at) | CLIENT_SSL, at);
  client.write(greeting);
  await take(client, SSL_REQUEST_BYTES);
  const secure = new TLSSocket(client, { isServer: true, ...keys }).on("error", () => server.destroy());
  // The server has not seen the request for TLS, so it counts one packet less.
  const login = await nextPacket(secure);
  login[SEQUENCE_AT]--;
  server.write(login);
  const verdict = await nextPacket(server);
  verdict[SEQUENCE_AT]++;
  secure.write(verdict);
  secure.pipe(server).pipe(secure);
}

async function take(socket: Socket, length: number): Promise<Buffer> {
  for (;;) {
    const bytes = socket.read(length);
    if (bytes !== null) return bytes;
    await once(socket, "readable");
  }
}

async function nextPacket(socket: Socket): Promise<Buffer> {
  const head = await take(socket, 4);
  return Buffer.concat([head, await take(socket, head.readUIntLE(0, 3))]);
}

/** A port that takes only TLS, in front of one on loopback. */
export function tlsBefore(port: number, keys: { cert: Buffer; key: Buffer }): Promise<Listening> {
  return listen(
    createServer((client) => {
      const server = connect(port, "127.0.0.1");
      const drop = (): void => {
        client.destroy();
        server.destroy();
      };
      for (const socket of [client, server]) socket.on("error", drop).on("close", drop);
      relay(client, server, keys).catch(drop);
    }),
  );
}
