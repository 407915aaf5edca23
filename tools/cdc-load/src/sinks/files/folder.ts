import { existsSync, promises as fs, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { CdcError, codeOf, createFile, draftName, linkFile, makeFolder, messageOf, Unreachable } from "@cdc/base";
import type { FileStorage } from "./storage.ts";

/** The file systems of macOS and Windows do by default. */
function probeIgnoresCase(root: string): boolean {
  const name = draftName("case");
  try {
    writeFileSync(join(root, name), "");
    return existsSync(join(root, name.toUpperCase()));
  } catch (cause) {
    throw new CdcError(`cannot write to the folder ${root}: ${messageOf(cause)}`, { cause });
  } finally {
    rmSync(join(root, name), { force: true });
  }
}

export function folderStorage(given: string): FileStorage {
  const root = resolve(given);
  let ignoresCase: boolean | undefined;
  return {
    name: `the folder ${root}`,
    root,

    async open(isDry) {
      if (isDry) {
        ignoresCase = false;
        return;
      }
      try {
        await makeFolder(root);
        await fs.access(`${root}/.`, fs.constants.W_OK);
      } catch (cause) {
        throw new CdcError(`cannot write to the folder ${root}: ${messageOf(cause)}`, { cause });
      }
    },

    ignoresCase() {
      ignoresCase ??= probeIgnoresCase(root);
      return ignoresCase;
    },

    async create(path, content, { sent, linkableSpool }) {
      const folder = join(root, dirname(path));
      const name = basename(path);
      try {
        if (path !== name) await makeFolder(folder);
        const isLinked = linkableSpool !== undefined && (await linkFile(linkableSpool, folder, name));
        const isMade = isLinked || (await createFile(folder, name, content));
        const leftovers =
          sent !== "never" ? (await fs.readdir(folder)).filter((other) => other.startsWith(`.${name}.`)) : [];
        for (const leftover of leftovers) await fs.rm(join(folder, leftover), { force: true });
        return isMade;
      } catch (cause) {
        if (cause instanceof CdcError) throw cause;
        throw new Unreachable(`cannot write ${join(folder, name)}: ${messageOf(cause)}`, { cause });
      }
    },

    async walk(start, take) {
      for (const folders = [""]; folders.length > 0; ) {
        const folder = String(folders.pop());
        const entries = await fs.readdir(join(root, folder), { withFileTypes: true }).catch((cause) => {
          // What is closed to this account, such as lost+found, is none of the job's.
          if (/ENOENT|EACCES/.test(codeOf(cause) ?? "")) return undefined;
          throw new Unreachable(`cannot list ${join(root, folder)}: ${messageOf(cause)}`, { cause });
        });
        if (entries === undefined && folder === "") return false;
        const paths = (entries ?? []).map((entry) => folder + entry.name + (entry.isDirectory() ? "/" : ""));
        const chosen = paths.filter((path) => path.startsWith(start) || (path.endsWith("/") && start.startsWith(path)));
        for (const path of chosen) if (path.endsWith("/")) folders.push(path);
        if (!take(chosen.filter((path) => !path.endsWith("/")))) break;
      }
      return true;
    },
  };
}
