import { readFileSync } from "node:fs";
import { messageOf, UsageError } from "@cdc/base";
import { decodeText } from "@cdc/values";
import type { Bucket as Client } from "@google-cloud/storage";
import type { Bucket, Place } from "./bucket.ts";
import { GcsWriter } from "./gcs-writer.ts";
import { listing, type Pages } from "./listing.ts";
import { type RequestOptions, Requests, type Watch } from "./requests.ts";

/** The client's own limit is on a whole request, however well it goes. It only clears away those that were given up. */
const CLIENT_TIMEOUT_MS = 60 * 60 * 1000;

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
    // The error below reports this without the cause, whose message would quote the secret key.
  }
  throw new UsageError(`${path} is no key file of Google's; download a service account's key as JSON`);
}

function statusOf(thrown: unknown): number | undefined {
  const { code, response } = (thrown ?? {}) as { code?: unknown; response?: { status?: unknown } };
  // The start of a resumable upload fails with the HTTP client's own error.
  return [code, response?.status].find((status): status is number => typeof status === "number");
}

export interface GcsOptions {
  /** A service account's JSON key. By default Google's client finds the credentials. */
  readonly keyFile?: string;
  /** Another server than Google's. */
  readonly endpoint?: string;
}

export async function gcsBucket(gcs: GcsOptions, place: Place, options: RequestOptions): Promise<Bucket> {
  const { prefix } = place;
  const credentials = gcs.keyFile === undefined ? undefined : await readKey(gcs.keyFile);
  const apiEndpoint = gcs.endpoint;
  // The client would take this for the address of the API, which lies below that of the server.
  delete process.env.STORAGE_EMULATOR_HOST;
  const { Storage } = await import("@google-cloud/storage");
  const connect = (): Client =>
    new Storage({
      apiEndpoint,
      credentials,
      // Objects need no project, and without one the client goes looking for it.
      projectId: credentials?.project_id ?? "unused",
      universeDomain: credentials?.universe_domain,
      useAuthWithCustomEndpoint: credentials !== undefined,
      timeout: CLIENT_TIMEOUT_MS,
      retryOptions: { autoRetry: false, maxRetries: 0 },
    }).bucket(place.bucket);
  let client = connect();
  const reconnect = (): void => {
    client = connect();
  };
  const name = `gs://${place.bucket}/${prefix}`;
  const { pipeline } = await import("node:stream/promises");
  const requests = new Requests(name, { statusOf, isRetryable: () => false, reconnect }, options);
  const writer = new GcsWriter((path) => client.file(prefix + path), requests, CLIENT_TIMEOUT_MS);
  const get = (path: string, take: (chunk: Buffer) => void, { signal, progress }: Watch): Promise<void> =>
    pipeline(
      client.file(prefix + path).createReadStream(),
      async (chunks: AsyncIterable<Buffer>) => {
        for await (const chunk of chunks) {
          signal.throwIfAborted();
          progress();
          take(chunk);
        }
      },
      { signal },
    );
  const pages: Pages = async (start, delimiter, take) => {
    let pageToken: string | undefined;
    for (;;) {
      const query = { prefix: prefix + start, ...(delimiter && { delimiter }), autoPaginate: false, pageToken };
      const [files, , reply] = await requests.send(start, () => client.getFiles(query));
      const { prefixes = [], nextPageToken } = reply as { prefixes?: string[]; nextPageToken?: string };
      const keys = [...files.map((file) => file.name), ...prefixes];
      if (!take(keys.map((key) => key.slice(prefix.length))) || !nextPageToken) return;
      pageToken = nextPageToken;
    }
  };
  return {
    name,
    ...listing(requests, pages),
    async probe() {
      await requests.unless(
        403,
        requests.send("", () => client.getFiles({ prefix, maxResults: 1, autoPaginate: false })),
      );
    },
    create: (path, upload) => requests.unless(412, writer.write(path, upload, { ifGenerationMatch: 0 })),
    replace: (path, upload) => writer.write(path, upload, {}),
    download: (path, take) =>
      requests.unless(
        404,
        requests.send(path, (watch) => get(path, take, watch)),
      ),
    async remove(path) {
      await requests.unless(
        404,
        requests.send(path, () => client.file(prefix + path).delete()),
      );
    },
  };
}
