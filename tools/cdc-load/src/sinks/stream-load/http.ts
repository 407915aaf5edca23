import { messageOf, Unreachable } from "@cdc/base";
import type { Cluster } from "./cluster.ts";

const MAX_REDIRECTS = 4;
const MAX_REPLY_BYTES = 1024 * 1024;
/** An FE answers at once, so one that is silent for this long is passed over. */
const ANSWER_TIMEOUT_MS = 10_000;
/** A proxy may never say `100 Continue`. */
const CONTINUE_TIMEOUT_MS = 1000;

export interface Request {
  readonly method: "GET" | "PUT" | "POST";
  readonly headers?: Readonly<Record<string, string>>;
  readonly body?: Buffer;
}

export interface Response {
  readonly status: number;
  readonly location: string | undefined;
  readonly text: string;
}

/** One request on a connection of its own. The server may answer before it has read the body, or without asking for it. */
export async function exchange(
  url: URL,
  { method, headers = {}, body }: Request,
  timeoutMs: number,
  signal: AbortSignal,
): Promise<Response> {
  const { request } = url.protocol === "https:" ? await import("node:https") : await import("node:http");
  signal.throwIfAborted();
  // Node writes headers as Latin-1, and the server reads them as UTF-8.
  const encoded = Object.fromEntries(
    Object.entries(headers).map(([name, value]) => [name, Buffer.from(value).toString("latin1")]),
  );
  const framing = body === undefined ? {} : { Expect: "100-continue", "Content-Length": body.length };
  const outgoing = request(url, { method, headers: { ...encoded, ...framing }, agent: false });
  // With Expect, Node writes them in the socket's encoding instead.
  outgoing.on("socket", (socket) => socket.setDefaultEncoding("latin1"));
  const timers: NodeJS.Timeout[] = [];
  const onAbort = (): void => void outgoing.destroy(new Error("the request was aborted"));
  signal.addEventListener("abort", onAbort);
  try {
    return await new Promise<Response>((resolve, reject) => {
      let isBodyDone = false;
      const send = (): void => {
        if (!isBodyDone) outgoing.end(body);
        isBodyDone = true;
      };
      timers.push(
        setTimeout(() => reject(new Error(`no reply in ${timeoutMs / 1000} s`)), timeoutMs),
        setTimeout(send, CONTINUE_TIMEOUT_MS),
      );
      outgoing
        .on("error", reject)
        .on("continue", send)
        .on("response", (incoming) => {
          isBodyDone = true;
          const chunks: Buffer[] = [];
          let length = 0;
          const finish = (): void =>
            resolve({
              status: incoming.statusCode ?? 0,
              location: incoming.headers.location,
              text: Buffer.concat(chunks).toString(),
            });
          incoming
            .on("error", reject)
            .on("end", finish)
            .on("data", (chunk: Buffer) => {
              length += chunk.length;
              chunks.push(chunk);
              if (length > MAX_REPLY_BYTES) finish();
            });
        });
      if (body === undefined) send();
      else outgoing.flushHeaders();
    });
  } finally {
    for (const timer of timers) clearTimeout(timer);
    signal.removeEventListener("abort", onAbort);
    outgoing.destroy();
  }
}

/** The FEs' HTTP interface. It stays with an FE until that fails. */
export class Frontends {
  readonly #cluster: Cluster;
  readonly #signal: AbortSignal;
  #current = 0;

  /** `signal` ends the request that is under way, and every later one. */
  constructor(cluster: Cluster, signal: AbortSignal) {
    this.#signal = signal;
    this.#cluster = cluster;
  }

  /** Tries each FE once, so the request must be safe to repeat. */
  async send(path: string, request: Request): Promise<Response> {
    const { loadUrls } = this.#cluster;
    const problems: string[] = [];
    while (problems.length < loadUrls.length) {
      const origin = loadUrls[this.#current];
      try {
        const response = await this.#follow(new URL(path, origin), request);
        if (response.status < 500) return response;
        problems.push(`${origin}: HTTP ${response.status}`);
      } catch (thrown) {
        this.#signal.throwIfAborted();
        problems.push(`${origin}: ${messageOf(thrown)}`);
      }
      this.#current = (this.#current + 1) % loadUrls.length;
    }
    throw new Unreachable(`${this.#cluster.server} does not answer (${problems.join(", ")})`);
  }

  /** The BE needs every header again, the password too, which is why no library's redirects would do. */
  async #follow(first: URL, request: Request): Promise<Response> {
    const { user, password, timeoutMs } = this.#cluster;
    const headers = {
      ...request.headers,
      Authorization: `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`,
    };
    for (let url = first, hops = 0; hops <= MAX_REDIRECTS; hops++) {
      const response = await exchange(
        url,
        { ...request, headers },
        request.method === "PUT" ? timeoutMs : Math.min(timeoutMs, ANSWER_TIMEOUT_MS),
        this.#signal,
      );
      if (response.location === undefined || response.status < 300 || response.status > 308) return response;
      url = Object.assign(new URL(response.location, url), { username: "", password: "" });
    }
    throw new Error("too many redirects");
  }
}
