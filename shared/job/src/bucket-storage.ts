import { closeSync, ftruncateSync } from "node:fs";
import { tmpdir } from "node:os";
import { type Chunks, FIRST_CONTACT_MS, type Retry, ScratchFile } from "@cdc/base";
import { type Bucket, type Upload, withUpload } from "@cdc/objects";
import type { Storage } from "./storage.ts";

/** `connect` is called when the bucket is first needed. */
export function bucketStorage(connect: () => Promise<Bucket>, retry: Retry): Storage {
  let opening: Promise<Bucket> | undefined;
  const open = async (): Promise<Bucket> => {
    const bucket = await connect();
    await retry.call(() => bucket.probe(), FIRST_CONTACT_MS);
    return bucket;
  };
  const call = async <T>(attempt: (bucket: Bucket) => Promise<T>): Promise<T> => {
    opening ??= open().catch((thrown) => {
      opening = undefined;
      throw thrown;
    });
    const bucket = await opening;
    return retry.call(() => attempt(bucket));
  };
  const send = <T>(
    path: string,
    content: Chunks,
    attempt: (bucket: Bucket, upload: Upload) => Promise<T>,
  ): Promise<T> => withUpload(path, content, tmpdir(), (upload) => call((bucket) => attempt(bucket, upload)));

  return {
    list: (folder) => call((bucket) => bucket.list(folder)),

    read: (path) =>
      call(async (bucket) => {
        const chunks: Buffer[] = [];
        return (await bucket.download(path, (chunk) => chunks.push(chunk)))
          ? Buffer.concat(chunks).toString()
          : undefined;
      }),

    async open(path) {
      const file = new ScratchFile(tmpdir());
      const isThere = await call((bucket) => {
        ftruncateSync(file.fd);
        return bucket.download(path, (chunk) => file.append(chunk));
      });
      return isThere ? file.fd : void closeSync(file.fd);
    },

    create(path, content) {
      let attempts = 0;
      return send(path, content, async (bucket, upload) => {
        const isFirst = attempts++ === 0;
        if (await bucket.create(path, upload)) return true;
        if (isFirst) return false;
        // An earlier attempt, whose reply was lost, may have created the object.
        const hash = (await import("node:crypto")).createHash("md5");
        await bucket.download(path, (chunk) => hash.update(chunk));
        return hash.digest("base64") === upload.md5;
      });
    },

    replace: (path, text) => send(path, [Buffer.from(text)], (bucket, upload) => bucket.replace(path, upload)),

    remove: async (path) => (path.endsWith("/") ? undefined : call((bucket) => bucket.remove(path))),
  };
}
