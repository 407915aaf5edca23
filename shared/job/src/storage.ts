import { promises as fs, openSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import {
  CdcError,
  type Chunks,
  codeOf,
  createFile,
  draftFrom,
  draftName,
  makeFolder,
  messageOf,
  unlessMissing,
} from "@cdc/base";

/** Where a job's files lie: a folder, or a prefix in a bucket. Paths have slashes, and folders come and go by themselves. */
export interface Storage {
  /**
   * Lists what is directly in `folder`, which is empty or ends with a slash. The names of folders end with a slash too.
   */
  list(folder: string): Promise<string[]>;
  /** Returns undefined if the file is missing. */
  read(path: string): Promise<string | undefined>;
  /** Returns a file descriptor, which the caller closes, or undefined if the file is missing. */
  open(path: string): Promise<number | undefined>;
  /** Makes the file appear whole and durably. False if one of that name exists. */
  create(path: string, content: Chunks): Promise<boolean>;
  /**
   * Like `create`, for a file that is to be hard-linked into the folder `other`. If that is not possible, it returns
   * undefined and leaves `content` unread.
   */
  createLinkable?(path: string, content: Chunks, other: string): Promise<boolean> | undefined;
  /** Writes a file whether or not it exists. The write is not durable, so use it only for what may be lost. */
  replace(path: string, text: string): Promise<void>;
  /** Removes a file, or a folder that is empty. */
  remove(path: string): Promise<void>;
}

export function unwritable(root: string, cause: unknown): CdcError {
  if (cause instanceof CdcError) return cause;
  const wayOut = /ENOSPC|EDQUOT/.test(codeOf(cause) ?? "")
    ? "make room there, and run the pipe again"
    : "set CDC_STATE to a folder that lasts";
  return new CdcError(`cannot write to the job store in ${root}: ${messageOf(cause)}; ${wayOut}`, { cause });
}

export function folderStorage(root: string): Storage {
  const create = async (path: string, content: Chunks, draft?: string): Promise<boolean> => {
    const folder = join(root, dirname(path));
    try {
      // Spooled batches hold the users' rows.
      await makeFolder(folder, 0o700);
      // A newer run may remove the draft, which then counts as not created.
      return (await unlessMissing(createFile(folder, basename(path), content, draft))) ?? false;
    } catch (cause) {
      throw unwritable(root, cause);
    }
  };
  return {
    async list(folder) {
      const entries = (await unlessMissing(fs.readdir(join(root, folder), { withFileTypes: true }))) ?? [];
      return entries.map((entry) => (entry.isDirectory() ? `${entry.name}/` : entry.name));
    },

    read: (path) => unlessMissing(fs.readFile(join(root, path), "utf8")),

    open: (path) => unlessMissing((async () => openSync(join(root, path), "r"))()),

    create,

    createLinkable(path, content, other) {
      const draft = draftFrom(other, join(root, dirname(path)), basename(path));
      return draft === undefined ? undefined : create(path, content, draft);
    },

    async replace(path, text) {
      const draft = join(root, dirname(path), draftName(basename(path)));
      try {
        await makeFolder(dirname(draft), 0o700);
        await fs.writeFile(draft, text);
        // A newer run may remove the draft.
        await unlessMissing(fs.rename(draft, join(root, path)));
      } catch (cause) {
        await fs.rm(draft, { force: true }).catch(() => {
          // The error that matters is thrown below, and the next run removes a draft that is left.
        });
        throw unwritable(root, cause);
      }
    },

    remove: (path) => unlessMissing((path.endsWith("/") ? fs.rmdir : fs.unlink)(join(root, path))),
  };
}

/** Returns the part of a storage that is below `prefix`. */
export function within(storage: Storage, prefix: string): Storage {
  return {
    list: (folder) => storage.list(prefix + folder),
    read: (path) => storage.read(prefix + path),
    open: (path) => storage.open(prefix + path),
    create: (path, content) => storage.create(prefix + path, content),
    createLinkable: (path, content, other) => storage.createLinkable?.(prefix + path, content, other),
    replace: (path, text) => storage.replace(prefix + path, text),
    remove: (path) => storage.remove(prefix + path),
  };
}
