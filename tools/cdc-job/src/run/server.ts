import { messageOf, UsageError } from "@cdc/base";
import { formatMetrics, type Health } from "./metrics.ts";

/** A stage reports its metrics each second, even while it is blocked, so one that is silent for this long has hung. */
const HUNG_MS = 60_000;

export interface ListenAddress {
  readonly host: string;
  readonly port: number;
}

function reply(path: string, health: Health): [status: number, text: string] {
  if (path === "/metrics") return [200, formatMetrics(health)];
  if (!["/livez", "/healthz", "/readyz"].includes(path)) return [404, "see /metrics, /livez, /healthz or /readyz\n"];
  const hung = health.stages.find(({ atMs }) => Date.now() - atMs > HUNG_MS);
  const isRetrying = health.stages.some(({ retrying }) => retrying !== undefined);
  const showsTrouble = path === "/readyz" || (path === "/healthz" && isRetrying);
  const problem = hung ? `${hung.tool} does not answer` : showsTrouble ? health.trouble : undefined;
  return [problem === undefined ? 200 : 503, `${problem ?? "ok"}\n`];
}

export async function serve(address: ListenAddress, health: () => Health): Promise<void> {
  const { createServer } = await import("node:http");
  const server = createServer((request, response) => {
    const [status, text] = reply(String(request.url).split("?")[0], health());
    response.writeHead(status, { "Content-Type": "text/plain; version=0.0.4; charset=utf-8" }).end(text);
  });
  await new Promise<void>((resolve, reject) => {
    server.on("error", (cause) =>
      reject(new UsageError(`cannot serve --metrics: ${messageOf(cause)}; choose another port`, { cause })),
    );
    server.listen(address, resolve);
  });
}
