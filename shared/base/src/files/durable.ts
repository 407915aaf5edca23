import { existsSync, promises as fs, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { codeOf } from "../errors.ts";
import type { Chunks } from "./chunks.ts";

export function randomId(): string {
  // V8 seeds Math.random from the system in each process. No id is a secret, and node:crypto is slow to load.
  return Array.from({ length: 4 }, () =>
    Math.floor(Math.random() * 2 ** 32)
      .toString(16)
      .padStart(8, "0"),
  ).join("");
}

/** Makes a file, or the names in a folder, survive a power cut. */
export async function syncPath(path: string): Promise<void> {
  const handle = await fs.open(path, "r");
  try {
    await handle.sync();
  } finally {
    await handle.close();
  }
}

/** Makes a folder and its parents, durably. */
export async function makeFolder(path: string, mode?: number): Promise<void> {
  const parent = dirname(path);
  if (!existsSync(parent)) await makeFolder(parent, mode);
  try {
    await fs.mkdir(path, { mode });
  } catch (thrown) {
    if (codeOf(thrown) === "EEXIST") return;
    throw thrown;
  }
  await syncPath(parent);
}

export function draftName(name: string): string {
  return `.${name}.${randomId()}`;
}

/**
 * The path of an empty draft in `folder` that was made in `origin`, and so has the group and the access list of the files
 * there. Undefined if it cannot be moved, as from another file system.
 */
export function draftFrom(origin: string, folder: string, name: string): string | undefined {
  // Always the same name, so that what a kill leaves is gone after the next call.
  const made = join(origin, `.cdc-draft-${process.getuid?.()}`);
  const draft = join(folder, draftName(name));
  try {
    rmSync(made, { force: true });
    writeFileSync(made, "", { flag: "wx" });
  } catch {
    // The caller then writes an ordinary file, and reports the error if that fails too.
    return undefined;
  }
  try {
    renameSync(made, draft);
    return draft;
  } catch {
    // The folders are on different file systems, as a rule. The caller copies the file instead.
    rmSync(made, { force: true });
    return undefined;
  }
}

/**
 * Makes the file appear whole and durably, unless one of that name exists: then it gives false.
 * A crash may leave a draft behind, which is named `.NAME.RANDOM`. `given` is an empty draft to use.
 */
export async function createFile(folder: string, name: string, pieces: Chunks, given?: string): Promise<boolean> {
  const draft = given ?? join(folder, draftName(name));
  const file = await fs.open(draft, given === undefined ? "wx" : "r+");
  try {
    for await (const piece of pieces) {
      for (let at = 0; at < piece.length; ) at += (await file.write(piece, at, piece.length - at)).bytesWritten;
    }
    await file.sync();
    await fs.link(draft, join(folder, name));
    return true;
  } catch (thrown) {
    if (codeOf(thrown) === "EEXIST") return false;
    throw thrown;
  } finally {
    await file.close();
    await unlessMissing(fs.unlink(draft));
    await syncPath(folder);
  }
}

/** Gives a durable file a second name, durably. False if it cannot, whatever the cause. */
export async function linkFile(source: string, folder: string, name: string): Promise<boolean> {
  try {
    await fs.link(source, join(folder, name));
  } catch {
    // File systems refuse links with many different codes. The caller copies the file instead.
    return false;
  }
  await syncPath(folder);
  return true;
}

/** Undefined if the file is missing. */
export async function unlessMissing<T>(work: Promise<T>): Promise<T | undefined> {
  try {
    return await work;
  } catch (thrown) {
    if (codeOf(thrown) === "ENOENT") return undefined;
    throw thrown;
  }
}
