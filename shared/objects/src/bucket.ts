import { CdcError, messageOf } from "@cdc/errors";
import { Unreachable } from "@cdc/retry";
import type { Upload } from "./upload.ts";

export const TRANSFER_TIMEOUT_MS = 10 * 60 * 1000;
export const REQUEST_TIMEOUT_MS = 20_000;
const SMALL_BYTES = 1024 * 1024;

/** A prefix in a bucket, with paths below it. Each method makes one attempt, and throws an Unreachable for what may pass. */
export interface Bucket {
  /** Its URL. */
  readonly name: string;
  /** Throws if the bucket is missing. An account may have the right to write and none to look. */
  probe(): Promise<void>;
  /** False if an object of that name is there, which then stays as it is. */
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

/** Undefined for text that is no URL. */
export function parsePlace(text: string): Place | undefined {
  const [, scheme, bucket, path] = /^(\w+):\/\/([^/]+)\/*(.*?)\/*$/s.exec(text) ?? [];
  return scheme === undefined ? undefined : { scheme, bucket, prefix: path && `${path}/` };
}

export function timeoutFor({ bytes }: Upload): number {
  return bytes > SMALL_BYTES ? TRANSFER_TIMEOUT_MS : REQUEST_TIMEOUT_MS;
}

/** `status` is that of the server's answer, if one came. */
function bucketFailure(cause: unknown, status: number | undefined, place: string): CdcError {
  if (cause instanceof CdcError) return cause;
  const problem = `${place}: ${messageOf(cause)}${status === undefined ? "" : ` (HTTP ${status})`}`;
  const isPassing =
    status === undefined
      ? !/credential|region is missing|invalid_grant/i.test(problem)
      : status >= 500 || [408, 409, 429].includes(status);
  if (isPassing) return new Unreachable(problem, { cause });
  return new CdcError(
    `${problem}; check ${status === 404 ? "the bucket's name" : "the credentials, and their rights to the bucket"}`,
    { cause },
  );
}

/** Gives a function that waits for a request, and is false where the server answers with the status that is `expected`. */
export function explaining(
  name: string,
  statusOf: (thrown: unknown) => number | undefined,
): (path: string, request: Promise<unknown>, expected?: number) => Promise<boolean> {
  return (path, request, expected) =>
    request.then(
      () => true,
      (cause) => {
        if (expected !== undefined && statusOf(cause) === expected) return false;
        throw bucketFailure(cause, statusOf(cause), name + path);
      },
    );
}
