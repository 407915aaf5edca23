import { messageOf, Unreachable } from "@cdc/base";
import type { File, PreconditionOptions } from "@google-cloud/storage";
import type { Requests, Watch } from "./requests.ts";
import { PART_BYTES, type Upload } from "./upload.ts";

const INCOMPLETE = 308;

/** Writes an object by one request, or a large one by a resumable upload. Either way it appears whole or not at all. */
export class GcsWriter {
  readonly #fileAt: (path: string) => File;
  readonly #requests: Requests;
  readonly #clientTimeoutMs: number;

  constructor(fileAt: (path: string) => File, requests: Requests, clientTimeoutMs: number) {
    this.#fileAt = fileAt;
    this.#requests = requests;
    this.#clientTimeoutMs = clientTimeoutMs;
  }

  /** The server checks the MD5 and the precondition when it has the last byte. */
  async write(path: string, upload: Upload, preconditionOpts: PreconditionOptions): Promise<void> {
    const { pipeline } = await import("node:stream/promises");
    const requests = this.#requests;
    const object = { metadata: { md5Hash: upload.md5, contentType: upload.type }, preconditionOpts };
    if (upload.bytes <= PART_BYTES) {
      const options = { ...object, resumable: false, validation: false, timeout: this.#clientTimeoutMs };
      return requests.send(path, ({ signal, progress }) =>
        pipeline(upload.read(0, upload.bytes, progress), this.#fileAt(path).createWriteStream(options), { signal }),
      );
    }
    const [uri] = await requests.send(path, () => this.#fileAt(path).createResumableUpload(object));
    try {
      for (let offset: number | undefined = 0; offset !== undefined; ) {
        const start: number = offset;
        offset = await requests.repeat(path, (watch) => this.#putChunk(path, uri, upload, start, watch));
      }
    } catch (cause) {
      const status = requests.refusalIn(cause);
      if (status !== 404 && status !== 410) throw cause;
      throw new Unreachable(`the server has lost the upload of ${path}, or its bucket is gone`, { cause });
    }
  }

  /** Returns where to go on, since the server may keep less than it was sent. Undefined once the object is made. */
  async #putChunk(
    path: string,
    uri: string,
    upload: Upload,
    offset: number,
    watch: Watch,
  ): Promise<number | undefined> {
    // The storage client cannot end a chunk's request, so this uses its HTTP client. The address is the credential.
    const { request } = await import("gaxios");
    const { Readable } = await import("node:stream");
    const end = Math.min(offset + PART_BYTES, upload.bytes);
    const { status, headers, data } = await request<string>({
      method: "PUT",
      url: uri,
      headers: { "Content-Length": end - offset, "Content-Range": `bytes ${offset}-${end - 1}/${upload.bytes}` },
      body: Readable.from(upload.read(offset, end, watch.progress), { objectMode: false }),
      responseType: "text",
      validateStatus: () => true,
      signal: watch.signal,
    }).catch((thrown) => {
      throw new Unreachable(`cannot upload ${path}: ${messageOf(thrown).replaceAll(uri, "the server")}`);
    });
    if (status === 200 || status === 201) return undefined;
    if (status !== INCOMPLETE)
      throw Object.assign(new Error(data.replace(/\s+/g, " ").slice(0, 300)), { code: status });
    const kept = Number(String(headers.range).split("-")[1]) + 1;
    if (kept > offset && kept < upload.bytes) return kept;
    throw new Unreachable(`the server has not taken the bytes of ${path} from ${offset} on`);
  }
}
