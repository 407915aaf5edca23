import { readFileSync } from "node:fs";
import type { Flags, Settings } from "@cdc/cli";
import { messageOf, UsageError } from "@cdc/errors";
import { decodeText } from "@cdc/text";
import { type Bucket, explaining, type Place, REQUEST_TIMEOUT_MS, TRANSFER_TIMEOUT_MS, timeoutFor } from "./bucket.ts";
import type { Upload } from "./upload.ts";

export const GCS_FLAGS: Flags = {
  "key-file": {
    value: "FILE",
    env: ["GOOGLE_APPLICATION_CREDENTIALS"],
    describe: "A service account's JSON key (default: wherever Google's client finds credentials)",
  },
  "gcs-endpoint": {
    value: "URL",
    env: ["GCS_ENDPOINT", "STORAGE_EMULATOR_HOST"],
    describe: "Another server than Google's",
  },
};

interface Key {
  readonly type?: string;
  readonly project_id?: string;
  readonly private_key?: string;
  readonly universe_domain?: string;
}

async function readKey(path: string): Promise<Key> {
  let text: string;
  try {
    text = decodeText(readFileSync(path));
  } catch (cause) {
    throw new UsageError(`cannot read the key file: ${messageOf(cause)}`, { cause });
  }
  try {
    const key: Key = JSON.parse(text);
    if (key.type === "service_account") (await import("node:crypto")).createPrivateKey(String(key.private_key));
    if (typeof key.type === "string") return key;
  } catch {
    // The parser's message would quote the key.
  }
  throw new UsageError(`${path} is no key file of Google's; download a service account's key as JSON`);
}

function statusOf(thrown: unknown): number | undefined {
  return thrown instanceof Error && "code" in thrown && typeof thrown.code === "number" ? thrown.code : undefined;
}

export async function gcsBucket(settings: Settings, { bucket: bucketName, prefix }: Place): Promise<Bucket> {
  const credentials = settings.has("key-file") ? await readKey(settings.text("key-file")) : undefined;
  const apiEndpoint = settings.optional("gcs-endpoint")?.replace(/^(?!\w+:\/\/)/, "http://");
  // The client would take this for the address of the API, which lies below that of the server.
  delete process.env.STORAGE_EMULATOR_HOST;
  const { Storage } = await import("@google-cloud/storage");
  const bucket = new Storage({
    apiEndpoint,
    credentials,
    // Objects need no project, and without one the client goes looking for it.
    projectId: credentials?.project_id ?? "unused",
    universeDomain: credentials?.universe_domain,
    useAuthWithCustomEndpoint: credentials !== undefined,
    timeout: REQUEST_TIMEOUT_MS,
    retryOptions: { autoRetry: false, maxRetries: 0 },
  }).bucket(bucketName);
  const name = `gs://${bucketName}/${prefix}`;
  const { pipeline } = await import("node:stream/promises");
  const tried = explaining(name, statusOf);
  const put = (path: string, upload: Upload, preconditionOpts = {}): Promise<void> => {
    const [body, timeout] = [upload.body(), timeoutFor(upload)];
    const metadata = { md5Hash: upload.md5, contentType: upload.type };
    const request = bucket
      .file(prefix + path)
      .createWriteStream({ resumable: false, validation: false, timeout, metadata, preconditionOpts });
    return pipeline(Buffer.isBuffer(body) ? [body] : body, request, { signal: AbortSignal.timeout(timeout) });
  };
  const get = (path: string, take: (chunk: Buffer) => void): Promise<void> =>
    pipeline(
      bucket.file(prefix + path).createReadStream(),
      async (chunks: AsyncIterable<Buffer>) => {
        for await (const chunk of chunks) take(chunk);
      },
      { signal: AbortSignal.timeout(TRANSFER_TIMEOUT_MS) },
    );
  const list = async (folder: string, names: string[], pageToken?: string): Promise<void> => {
    const [files, , reply] = await bucket.getFiles({ prefix: folder, delimiter: "/", autoPaginate: false, pageToken });
    const { prefixes = [], nextPageToken } = reply as { prefixes?: string[]; nextPageToken?: string };
    names.push(...[...files.map((file) => file.name), ...prefixes].flatMap((key) => key.slice(folder.length) || []));
    if (nextPageToken) await list(folder, names, nextPageToken);
  };
  const walk = async (start: string, take: (paths: string[]) => boolean, pageToken?: string): Promise<void> => {
    const [files, , reply] = await bucket.getFiles({ prefix: prefix + start, autoPaginate: false, pageToken });
    const { nextPageToken } = reply as { nextPageToken?: string };
    if (take(files.map((file) => file.name.slice(prefix.length))) && nextPageToken)
      await walk(start, take, nextPageToken);
  };
  return {
    name,
    walk: (start, take) => tried(start, walk(start, take), 403),
    probe: async () => void (await tried("", bucket.getFiles({ prefix, maxResults: 1, autoPaginate: false }), 403)),
    create: (path, upload) => tried(path, put(path, upload, { ifGenerationMatch: 0 }), 412),
    replace: async (path, upload) => void (await tried(path, put(path, upload))),
    download: (path, take) => tried(path, get(path, take), 404),
    async list(folder) {
      const names: string[] = [];
      await tried(folder, list(prefix + folder, names));
      return names;
    },
    remove: async (path) => void (await tried(path, bucket.file(prefix + path).delete(), 404)),
  };
}
