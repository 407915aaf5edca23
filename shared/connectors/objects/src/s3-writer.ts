import type * as Sdk from "@aws-sdk/client-s3";
import { CdcError, messageOf, Unreachable } from "@cdc/base";
import type { Place } from "./bucket.ts";
import type { Requests, Watch } from "./requests.ts";
import { PART_BYTES, type Upload } from "./upload.ts";

const MAX_PARTS = 10_000;
const MAX_PUT_BYTES = 5 * 1024 ** 3;

export interface S3Access {
  readonly sdk: typeof Sdk;
  readonly client: () => Sdk.S3Client;
  readonly requests: Requests;
  readonly place: Place;
  readonly warn: (message: string) => void;
}

interface MultipartUpload {
  readonly Bucket: string;
  readonly Key: string;
  readonly UploadId: string | undefined;
}

async function bodyOf(
  upload: Upload,
  start: number,
  end: number,
  { progress }: Watch,
): Promise<Sdk.PutObjectRequest["Body"]> {
  const { Readable } = await import("node:stream");
  return Readable.from(upload.read(start, end, progress), { objectMode: false });
}

/** Writes an object by one request, or a large one by a multipart upload. Either way it appears whole or not at all. */
export class S3Writer {
  readonly #access: S3Access;
  #takesParts = true;

  constructor(access: S3Access) {
    this.#access = access;
  }

  async write(path: string, upload: Upload, IfNoneMatch: "*" | undefined): Promise<void> {
    const { requests, warn } = this.#access;
    const fitsOne = upload.bytes <= MAX_PUT_BYTES;
    if (upload.bytes <= PART_BYTES || (fitsOne && !this.#takesParts)) return this.#put(path, upload, IfNoneMatch);
    try {
      await this.#putParts(path, upload, IfNoneMatch);
    } catch (cause) {
      const status = requests.refusalIn(cause);
      if (status === 404)
        throw new Unreachable(`the server has lost the upload of ${path}, or its bucket is gone`, { cause });
      // Parts need a right more where KMS encrypts them, and not every store has them.
      if (!fitsOne || (status !== 403 && status !== 501)) throw cause;
      await this.#put(path, upload, IfNoneMatch);
      this.#takesParts = false;
      warn(`the bucket refuses multipart uploads (HTTP ${status}), so each file goes in one request`);
    }
  }

  async #put(path: string, upload: Upload, IfNoneMatch: string | undefined): Promise<void> {
    const { sdk, client, requests, place } = this.#access;
    await requests.send(path, async (watch) => {
      const command = new sdk.PutObjectCommand({
        Bucket: place.bucket,
        Key: place.prefix + path,
        IfNoneMatch,
        Body: await bodyOf(upload, 0, upload.bytes, watch),
        ContentLength: upload.bytes,
        ContentMD5: upload.md5,
        ContentType: upload.type,
      });
      await client().send(command, { abortSignal: watch.signal });
    });
  }

  async #putParts(path: string, upload: Upload, IfNoneMatch: string | undefined): Promise<void> {
    const { sdk, client, requests, place } = this.#access;
    const object = { Bucket: place.bucket, Key: place.prefix + path };
    const begin = new sdk.CreateMultipartUploadCommand({ ...object, ContentType: upload.type });
    const { UploadId } = await requests.send(path, ({ signal }) => client().send(begin, { abortSignal: signal }));
    const multipart = { ...object, UploadId };
    const partBytes = Math.max(PART_BYTES, Math.ceil(upload.bytes / MAX_PARTS));
    try {
      const Parts: Sdk.CompletedPart[] = [];
      for (let start = 0; start < upload.bytes; start += partBytes) {
        const part = { ...multipart, PartNumber: Parts.length + 1 };
        const ETag = await this.#putPart(path, part, upload, start, Math.min(start + partBytes, upload.bytes));
        Parts.push({ PartNumber: part.PartNumber, ETag });
      }
      const complete = new sdk.CompleteMultipartUploadCommand({
        ...multipart,
        IfNoneMatch,
        MultipartUpload: { Parts },
      });
      await requests.send(path, ({ signal }) => client().send(complete, { abortSignal: signal }));
    } catch (thrown) {
      await this.#abort(path, multipart);
      throw thrown;
    }
  }

  async #putPart(
    path: string,
    part: MultipartUpload & { readonly PartNumber: number },
    upload: Upload,
    start: number,
    end: number,
  ): Promise<string | undefined> {
    const { sdk, client, requests } = this.#access;
    const hash = (await import("node:crypto")).createHash("md5");
    for (const piece of upload.read(start, end)) hash.update(piece);
    const content = { ContentLength: end - start, ContentMD5: hash.digest("base64") };
    const { ETag } = await requests.repeat(path, async (watch) => {
      const command = new sdk.UploadPartCommand({ ...part, ...content, Body: await bodyOf(upload, start, end, watch) });
      return client().send(command, { abortSignal: watch.signal });
    });
    return ETag;
  }

  /** The parts of an upload that is left open are kept, and paid for. */
  async #abort(path: string, multipart: MultipartUpload): Promise<void> {
    const { sdk, client, requests, warn } = this.#access;
    const abort = new sdk.AbortMultipartUploadCommand(multipart);
    try {
      await requests.unless(
        404,
        requests.send(path, ({ signal }) => client().send(abort, { abortSignal: signal })),
      );
    } catch (thrown) {
      if (!(thrown instanceof CdcError)) throw thrown;
      warn(`an unfinished multipart upload stays in the bucket: ${messageOf(thrown)}`);
    }
  }
}
