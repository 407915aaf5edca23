import { type Bucket, withUpload } from "@cdc/objects";
import type { LinkableLoad } from "../load.ts";
import type { Content } from "./encode.ts";

/** A folder, or a prefix in a bucket. Its methods throw an Unreachable for what may pass. */
export interface FileStorage {
  /** For people, and for the job to know it by. */
  readonly name: string;
  /** Looks at the place; a dry run must not make it. */
  open(isDry: boolean): Promise<void>;
  /** Set for a folder. */
  readonly root?: string;
  /** Whether paths that differ only in case are one. It is asked once the place is open. */
  ignoresCase?(): boolean;
  /** The file appears whole or not at all. False if one is there already, which stays as it is. */
  create(path: string, content: Content, load: Pick<LinkableLoad, "sent" | "linkableSpool">): Promise<boolean>;
  /** Passes the paths that start so to `take`, some at a time, while it gives true. False if it may not list them. */
  walk(start: string, take: (paths: string[]) => boolean): Promise<boolean>;
  /** Ends the requests that are under way, and every later one. */
  close?(): void;
}

/** `requests` is the controller whose signal the bucket was made with. */
export function bucketStorage(bucket: Bucket, scratchFolder: () => string, requests: AbortController): FileStorage {
  return {
    name: bucket.name,
    open: () => bucket.probe(),
    create: (path, content) => withUpload(path, content, scratchFolder(), (upload) => bucket.create(path, upload)),
    walk: (start, take) => bucket.walk(start, take),
    close: () => requests.abort(),
  };
}
