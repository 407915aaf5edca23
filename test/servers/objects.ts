// fake-gcs-server and SeaweedFS on loopback. The tests read them by plain HTTP, not through the clients that the tools use.
import { randomBytes } from "node:crypto";
import { mkdir, mkdtemp, writeFile } from "node:fs/promises";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { missingCommand } from "../support/needs.ts";
import { problemOf } from "./cache.ts";
import { type Daemon, startDaemon } from "./daemon.ts";
import { DOWN_MS, freePorts, listen } from "./listen.ts";
import { fromConda, fromGo } from "./programs.ts";

const START_MS = 120_000;
const GCS_MODULE = "github.com/fsouza/fake-gcs-server@v1.56.1";
const S3_KEY = { accessKey: "test", secretKey: "secret-pa55" };

export interface ObjectServer extends Daemon {
  readonly endpoint: string;
  /** The variables that lead cdc-load to it. */
  readonly env: Record<string, string>;
  bucket(name?: string): Promise<string>;
  /** Copies a bucket's objects into a folder. */
  download(bucket: string, folder: string): Promise<void>;
}

function gcsProgram(): Promise<string> {
  // Optimising it would take longer than the tests spend in it.
  return fromGo("fake-gcs-server", GCS_MODULE, ["-gcflags=all=-N -l -dwarf=false", "-ldflags=-s -w"]);
}

function s3Program(): Promise<string> {
  return fromConda("weed", ["seaweedfs=4.18"]);
}

export async function gcsProblem(): Promise<string | undefined> {
  return missingCommand("go") ?? problemOf(gcsProgram());
}

export async function s3Problem(): Promise<string | undefined> {
  return missingCommand("micromamba") ?? problemOf(s3Program());
}

async function ask(url: string, options: RequestInit = {}): Promise<Response> {
  // The server may have restarted since a connection was last used.
  const response = await fetch(url, { ...options, headers: { ...options.headers, Connection: "close" } });
  if (!response.ok) throw new Error(`${url} gave ${response.status}: ${await response.text()}`);
  return response;
}

async function save(folder: string, name: string, response: Response): Promise<void> {
  await mkdir(dirname(join(folder, name)), { recursive: true });
  await writeFile(join(folder, name), Buffer.from(await response.arrayBuffer()));
}

function unescaped(xml: string): string {
  const named: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };
  return xml.replace(/&(?:#(\d+)|(\w+));/g, (_, code, name) =>
    code ? String.fromCodePoint(Number(code)) : named[name],
  );
}

const newName = (): string => `test-${randomBytes(6).toString("hex")}`;

export async function startGcs(): Promise<ObjectServer> {
  const folder = await mkdtemp(join(tmpdir(), "cdc-gcs-"));
  const [port] = await freePorts(1);
  const flags = ["-scheme", "http", "-host", "127.0.0.1", "-port", String(port), "-filesystem-root", folder];
  const daemon = await startDaemon([await gcsProgram(), ...flags], /server started/, {
    folder,
  });
  const endpoint = `http://127.0.0.1:${port}`;
  return {
    ...daemon,
    endpoint,
    env: { STORAGE_EMULATOR_HOST: endpoint },
    async bucket(name = newName()) {
      await ask(`${endpoint}/storage/v1/b`, { method: "POST", body: JSON.stringify({ name }) });
      return name;
    },
    async download(bucket, target) {
      const objects = `${endpoint}/storage/v1/b/${bucket}/o`;
      for (let token = ""; token !== undefined; ) {
        const { items = [], nextPageToken } = (await (
          await ask(`${objects}?pageToken=${encodeURIComponent(token)}`)
        ).json()) as { items?: { name: string }[]; nextPageToken: string };
        for (const { name } of items)
          await save(target, name, await ask(`${objects}/${encodeURIComponent(name)}?alt=media`));
        token = nextPageToken;
      }
    },
  };
}

async function startSeaweed(): Promise<Daemon & { port: number }> {
  const folder = await mkdtemp(join(tmpdir(), "cdc-s3-"));
  const identities = [
    { name: "tools", credentials: [S3_KEY], actions: ["Admin", "Read", "List", "Write"] },
    // The tests' own requests bear no signature.
    { name: "anonymous", actions: ["Admin", "Read", "List", "Write"] },
  ];
  await writeFile(join(folder, "s3.json"), JSON.stringify({ identities }));
  const names = ["s3", "master", "volume", "filer"].flatMap((part) => [`${part}.port`, `${part}.port.grpc`]);
  const ports = await freePorts(names.length);
  const flags = [
    ...["-ip=127.0.0.1", "-ip.bind=127.0.0.1", "-s3.ip.bind=127.0.0.1", `-dir=${folder}`],
    ...names.map((name, at) => `-${name}=${ports[at]}`),
    ...["-s3", "-s3.config=s3.json", "-s3.port.iceberg=0", "-s3.localSocket=s3.sock", "-filer.localSocket=filer.sock"],
    // Each bucket takes volumes of its own.
    ...["-master.volumeSizeLimitMB=256", "-volume.max=2000", "-volume.minFreeSpace=0"],
    ...["-master.peers=none", "-master.telemetry=false"],
  ];
  const env = { ...process.env, AWS_EC2_METADATA_DISABLED: "true", WEED_MASTER_VOLUME_GROWTH_COPY_1: "1" };
  const command = [await s3Program(), "-logtostderr=true", "server", ...flags];
  const daemon = await startDaemon(command, /Start Seaweed S3 API Server/, { folder, env });
  const isDone = (path: string, method: string, body?: string): Promise<boolean> =>
    fetch(`http://127.0.0.1:${ports[0]}/${path}`, { method, body }).then(
      ({ ok, status }) => ok || status === 409,
      () => false,
    );
  // It answers before its volume server has joined.
  for (const giveUpMs = Date.now() + START_MS; ; await sleep(50)) {
    if ((await isDone("ready", "PUT")) && (await isDone("ready/probe", "PUT", "x"))) break;
    if (Date.now() > giveUpMs) throw new Error("SeaweedFS takes no object");
  }
  return { ...daemon, port: ports[0] };
}

/** SeaweedFS takes seconds to start, so what restarts is a proxy before it. */
export async function startS3(): Promise<ObjectServer & { sizesIn(bucket: string): Promise<number[]> }> {
  const { port, stop } = await startSeaweed();
  const proxy = await listen(
    createServer({ noDelay: true }, (client) => {
      const server = connect({ port, host: "127.0.0.1", noDelay: true }).on("error", () => client.destroy());
      client
        .on("error", () => {})
        .on("close", () => server.destroy())
        .pipe(server)
        .pipe(client);
    }),
  );
  const direct = `http://127.0.0.1:${port}`;
  const endpoint = `http://${proxy.address}`;
  const list = async (bucket: string, token = ""): Promise<string> => {
    const query = token && `&continuation-token=${encodeURIComponent(token)}`;
    const page = await (await ask(`${direct}/${bucket}?list-type=2${query}`)).text();
    const next = /<NextContinuationToken>(.+?)</.exec(page)?.[1];
    return next === undefined ? page : page + (await list(bucket, unescaped(next)));
  };
  return {
    sizesIn: async (bucket) => [...(await list(bucket)).matchAll(/<Size>(\d+)/g)].map(([, size]) => Number(size)),
    endpoint,
    env: {
      AWS_ENDPOINT_URL_S3: endpoint,
      AWS_REGION: "us-east-1",
      AWS_ACCESS_KEY_ID: S3_KEY.accessKey,
      AWS_SECRET_ACCESS_KEY: S3_KEY.secretKey,
    },
    async bucket(name = newName()) {
      await ask(`${direct}/${name}`, { method: "PUT" });
      return name;
    },
    async download(bucket, target) {
      for (const name of [...(await list(bucket)).matchAll(/<Key>(.*?)<\/Key>/g)].map(([, key]) => unescaped(key)))
        await save(target, name, await ask(`${direct}/${bucket}/${name.split("/").map(encodeURIComponent).join("/")}`));
    },
    async restart() {
      await proxy.close();
      await sleep(DOWN_MS);
      await proxy.reopen();
    },
    stop: async () => void (await Promise.all([proxy.close(), stop()])),
  };
}
