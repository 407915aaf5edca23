import type { Upload } from "./upload.ts";

/**
 * A prefix in a bucket, with paths below it. Each method makes one attempt, and throws an Unreachable for a failure
 * that may be temporary. Only the parts of a large object are tried again here.
 */
export interface Bucket {
  /** Its URL. */
  readonly name: string;
  /** Throws if the bucket is missing. An account may have the right to write and none to look. */
  probe(): Promise<void>;
  /** Returns false if an object of that name is there, which then stays as it is. */
  create(path: string, upload: Upload): Promise<boolean>;
  replace(path: string, upload: Upload): Promise<void>;
  /** Passes the content to `take`. False if there is no such object. */
  download(path: string, take: (chunk: Buffer) => void): Promise<boolean>;
  /** The names right below a folder, which is empty or ends with a slash, as do the folders among them. */
  list(folder: string): Promise<string[]>;
  /** Passes the paths that start so to `take`, page by page, while it gives true. False if the account may not list. */
  walk(start: string, take: (paths: string[]) => boolean): Promise<boolean>;
  remove(path: string): Promise<void>;
}

export interface Place {
  readonly scheme: string;
  readonly bucket: string;
  /** Empty, or with a slash at its end. */
  readonly prefix: string;
}

/** Returns undefined for text that is no URL. */
export function parsePlace(text: string): Place | undefined {
  const [, scheme, bucket, path] = /^(\w+):\/\/([^/]+)\/*(.*?)\/*$/s.exec(text) ?? [];
  return scheme === undefined ? undefined : { scheme, bucket, prefix: path && `${path}/` };
}
