import { messageOf, UsageError } from "@cdc/base";
import type { Flags, Settings } from "@cdc/cli";
import { formatMetrics, type Health } from "./metrics.ts";

/** A stage writes its figures each second, even while it is blocked. */
const HUNG_MS = 60_000;

export const SERVER_FLAGS: Flags = {
  metrics: {
    value: "[HOST:]PORT",
    env: ["CDC_METRICS"],
    describe: "Serve /metrics, /healthz and /readyz there; the host is 127.0.0.1 unless it is given",
  },
};

function parseAddress(text: string): { host: string; port: number } | undefined {
  const [, ip, name, port] = /^(?:(?:\[([\da-f:.]+)\]|([\w.-]*)):)?(\d{1,5})$/i.exec(text) ?? [];
  return Number(port) < 65_536 ? { host: ip || name || "127.0.0.1", port: Number(port) } : undefined;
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

export async function serve(settings: Settings, health: () => Health): Promise<void> {
  if (!settings.has("metrics")) return;
  const address = settings.parsed("metrics", "a port, or HOST:PORT", parseAddress);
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
