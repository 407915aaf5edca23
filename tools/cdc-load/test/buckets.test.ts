// Large objects, and requests that fail or hang, for the sinks and for the job store.
import { createHash } from "node:crypto";
import { writeFileSync } from "node:fs";
import { createServer, type IncomingMessage, request, type ServerResponse } from "node:http";
import { describe, expect, onTestFinished, test } from "vitest";
import { listen } from "../../../test/servers/listen.ts";
import { gcsProblem, type ObjectServer, s3Problem } from "../../../test/servers/objects.ts";
import { canRun } from "../../../test/support/needs.ts";
import { loaded, range } from "../../../test/support/rows.ts";
import { lines, Shell } from "../../../test/support/run.ts";
import { gcs, s3 } from "./targets/logs.ts";

/** Gives true if it has dealt with the request, which then does not reach the server. */
type Meddler = (incoming: IncomingMessage, response: ServerResponse) => unknown;

const hasS3 = canRun("the tests of S3's uploads", await s3Problem());
const hasGcs = canRun("the tests of GCS's uploads", await gcsProblem());
const STORES = [
  ...(hasS3 ? [{ sink: "s3", scheme: "s3", start: s3, part: /partNumber=/ }] : []),
  ...(hasGcs ? [{ sink: "gcs", scheme: "gs", start: gcs, part: /upload_id=/ }] : []),
];
/** Three parts. */
const LARGE = lines(...range(0, 3400).map((id) => ({ id, text: `${id} `.repeat(5000).slice(0, 10_000) })));
const ONE_BATCH = "--roll 10m --flush-bytes 64MiB";
const digest = (text: string) => createHash("sha256").update(text).digest("hex");

async function setUp(start: () => Promise<ObjectServer>, meddle: Meddler) {
  const server = await start();
  const bucket = await server.bucket();
  const proxy = await listen(
    createServer(async (incoming, response) => {
      if (await meddle(incoming, response)) return;
      const { method, headers, url } = incoming;
      const onward = request(server.endpoint + url, { method, headers, agent: false }, (reply) => {
        const location = reply.headers.location?.replace(/\/\/[^/]+/, `//${proxy.address}`);
        reply.pipe(response.writeHead(reply.statusCode, { ...reply.headers, ...(location && { location }) }));
      });
      incoming.pipe(onward.on("error", () => response.destroy()));
    }),
  );
  onTestFinished(proxy.close);
  const variables = Object.entries(server.env).map(([name, value]) => [
    name,
    value === server.endpoint ? `http://${proxy.address}` : value,
  ]);
  const shell = new Shell(Object.fromEntries(variables));
  const stored = async () => {
    await server.download(bucket, shell.folder);
    return loaded(shell);
  };
  return { server, bucket, shell, stored };
}

function answer(incoming: IncomingMessage, response: ServerResponse, status: number, code: string): true {
  const body = `<Error><Code>${code}</Code><Message>${code}</Message></Error>`;
  incoming.resume().on("end", () => response.writeHead(status).end(body));
  return true;
}

describe.for(STORES)("$sink", ({ sink, scheme, start, part }) => {
  test("takes a large file in parts, and only a part that fails or hangs goes again", async () => {
    const attempts = new Map<string, number>();
    const { shell, bucket, stored } = await setUp(start, (incoming, response) => {
      if (!part.test(incoming.url)) return false;
      const name = `${incoming.url} ${incoming.headers["content-range"]}`;
      const count = (attempts.get(name) ?? 0) + 1;
      attempts.set(name, count);
      return attempts.size === 2 && (count === 1 ? answer(incoming, response, 503, "SlowDown") : count === 2);
    });
    const load = `cdc-load ${sink} ${scheme}://${bucket}/out ${ONE_BATCH} --load-timeout 3s`;
    expect(await shell.run(load, LARGE)).toMatchObject({
      status: 0,
      stderr: expect.stringContaining("no sign of life"),
    });
    // The parts of a second upload would have other names.
    expect([attempts.size, digest(await stored())]).toEqual([3, digest(LARGE)]);
  });

  test("does not put a large file over one that has appeared meanwhile", async () => {
    let name: string | undefined;
    const { shell, server, bucket, stored } = await setUp(start, async ({ url }) => {
      if (!part.test(url) || name !== undefined) return;
      name = /cdc_\w+\.ndjson/.exec(url)[0];
      const path = sink === "s3" ? `${bucket}/out/` : `upload/storage/v1/b/${bucket}/o?uploadType=media&name=out/`;
      await fetch(`${server.endpoint}/${path}${name}`, { method: sink === "s3" ? "PUT" : "POST", body: "other\n" });
    });
    expect(await shell.run(`cdc-load ${sink} ${scheme}://${bucket}/out ${ONE_BATCH}`, LARGE)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("has another load named"),
    });
    expect(await stored()).toBe("other\n");
    if (sink === "s3") expect(await (await fetch(`${server.endpoint}/${bucket}?uploads`)).text()).not.toContain(name);
  });

  test("starts again where the server has lost an upload", async () => {
    let count = 0;
    const { shell, bucket, stored } = await setUp(
      start,
      (incoming, response) =>
        part.test(incoming.url) && ++count === 2 && answer(incoming, response, 404, "NoSuchUpload"),
    );
    await shell.out(`cdc-load ${sink} ${scheme}://${bucket}/out ${ONE_BATCH}`, LARGE);
    expect([count, digest(await stored())]).toEqual([5, digest(LARGE)]);
  });

  test("as a job store takes a large batch in parts, and outlasts a read and a write that hang", async () => {
    const hung = new Set<string>();
    let parts = 0;
    const { shell, bucket } = await setUp(start, ({ method, url }) => {
      parts += Number(part.test(url));
      const kind = /state-/.test(url) && method !== "DELETE" && (method === "GET" ? "read" : "write");
      return kind && !hung.has(kind) && hung.add(kind);
    });
    Object.assign(shell.env, {
      CDC_STATE: `${scheme}://${bucket}/jobs`,
      CDC_STORE_TIMEOUT: "3s",
      CDC_LOADER_TIMEOUT: "2m",
    });
    writeFileSync(shell.path("rows"), LARGE);
    const job = `cdc-read file rows --job j | cdc-load file out ${ONE_BATCH} --no-meta`;
    const runs = [await shell.run(job), await shell.run(job)];
    expect(runs).toMatchObject([{ status: 0, stderr: expect.stringContaining("no sign of life") }, { status: 0 }]);
    expect([[...hung].sort(), parts >= 3, digest(loaded(shell))]).toEqual([["read", "write"], true, digest(LARGE)]);
  });
});

describe.runIf(hasS3)("cdc-load s3", () => {
  test.for([
    [400, "RequestTimeout"],
    [403, "RequestTimeTooSkewed"],
    [409, "ConditionalRequestConflict"],
  ])("tries again after %i %s", async ([status, code]) => {
    let count = 0;
    const { shell, bucket, stored } = await setUp(
      s3,
      (incoming, response) => incoming.method === "PUT" && ++count === 1 && answer(incoming, response, status, code),
    );
    await shell.out(`cdc-load s3 s3://${bucket}/out`, lines({ n: 1 }));
    expect([count, await stored()]).toEqual([2, lines({ n: 1 })]);
  });

  test("goes by the server's clock where its own is an hour behind", async () => {
    const times = new Set<string>();
    const { shell, bucket, stored } = await setUp(
      s3,
      ({ headers }) => void times.add(headers["x-amz-date"].slice(0, 11)),
    );
    const late = `const Real = Date;
      globalThis.Date = class extends Real {
        constructor(...given) { super(...(given.length > 0 ? given : [Date.now()])); }
        static now() { return Real.now() - 3_600_000; }
      };`;
    writeFileSync(shell.path("late.cjs"), late);
    await shell.out(`NODE_OPTIONS='--require ./late.cjs' cdc-load s3 s3://${bucket}/out`, lines({ n: 1 }));
    expect([times.size > 1, await stored()]).toEqual([true, lines({ n: 1 })]);
  });

  test("stops at once with a wrong secret", async () => {
    const { shell, bucket } = await setUp(s3, () => false);
    expect(await shell.run(`cdc-load s3 s3://${bucket}/out --secret-key wrong`, lines({ n: 1 }))).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/^cdc-load: .*HTTP 403.*check the credentials.*\n$/),
    });
  });

  test("sends a large file whole where multipart uploads are refused", async () => {
    const { shell, bucket, stored } = await setUp(
      s3,
      (incoming, response) => /\?uploads/.test(incoming.url) && answer(incoming, response, 403, "AccessDenied"),
    );
    await shell.out(`cdc-load s3 s3://${bucket}/out ${ONE_BATCH}`, LARGE);
    expect(digest(await stored())).toBe(digest(LARGE));
  });
});
