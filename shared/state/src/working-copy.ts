// A working copy that a run leaves for the next is a cache. It is used only if every file is as that run left it.
import { closeSync, promises as fs, openSync } from "node:fs";
import { join } from "node:path";
import { makeFolder, randomId, unlessMissing } from "@cdc/base";
import { checksumOfFile, type Run } from "@cdc/job";
import { DamagedCopy, LevelStore } from "./level-store.ts";

const CHECKSUMS_FILE = "checksums";
/** The key under which a copy that was closed names the journal's last segment. No table or value has this name. */
const LAST_SEGMENT = "\u0001last segment";

async function checksumsIn(folder: string): Promise<string> {
  const names = (await fs.readdir(folder)).filter((name) => name !== CHECKSUMS_FILE).sort();
  const lines = names.map((name) => {
    const fd = openSync(join(folder, name), "r");
    try {
      return `${name} ${checksumOfFile(fd)}\n`;
    } finally {
      closeSync(fd);
    }
  });
  return lines.join("");
}

function removeFolder(folder: string): Promise<void> {
  return fs.rm(folder, { recursive: true, force: true, maxRetries: 3 });
}

/** Undefined if the copy is not the whole state up to the segment `last`. */
async function openChecked(
  folder: string,
  last: string,
  openCount: number | undefined,
): Promise<LevelStore | undefined> {
  const expected = await unlessMissing(fs.readFile(join(folder, CHECKSUMS_FILE), "utf8"));
  if (expected === undefined || expected !== (await unlessMissing(checksumsIn(folder)))) return undefined;
  await fs.rm(join(folder, CHECKSUMS_FILE));
  // The checksums were taken after the copy was closed, and say nothing of what happened to it while it was open.
  let disk: LevelStore | undefined;
  try {
    disk = await LevelStore.open(folder, openCount, false);
    if (disk.get(LAST_SEGMENT) === last) return disk;
  } catch (thrown) {
    if (!(thrown instanceof DamagedCopy)) throw thrown;
  }
  await disk?.close();
  return undefined;
}

/** The working copies of one stage's state, for all of a job or for one partition. */
export class WorkingCopies {
  readonly #run: Run;
  readonly #parent: string;

  constructor(run: Run, position: string) {
    this.#run = run;
    this.#parent = join(run.store.local, "copies", position.replaceAll("/", "+"));
  }

  async list(): Promise<string[]> {
    await this.#run.store.makeLocal();
    await makeFolder(this.#parent, 0o700);
    return fs.readdir(this.#parent);
  }

  /** Opens the copy that ends at the segment `last`, or else an empty one. It removes the others that are `listed`. */
  async take(listed: readonly string[], last: string): Promise<{ disk: LevelStore; isFilled: boolean }> {
    const folder = join(this.#parent, `open-${randomId()}`);
    const openCount = this.#run.assignment?.length;
    if (listed.includes(last)) await unlessMissing(fs.rename(join(this.#parent, last), folder));
    for (const name of listed) await removeFolder(join(this.#parent, name));
    const filled = await openChecked(folder, last, openCount);
    if (filled !== undefined) return { disk: filled, isFilled: true };
    await removeFolder(folder);
    return { disk: await LevelStore.open(folder, openCount), isFilled: false };
  }

  /** Closes a copy, and keeps it for a run that starts after the segment `last`. One that is damaged is removed. */
  async keep(disk: LevelStore, last: string): Promise<void> {
    const { folder } = disk;
    try {
      await disk.write([[LAST_SEGMENT, last]]);
      await disk.flush();
      disk.assertUntouched();
    } catch (thrown) {
      await discard(disk);
      if (thrown instanceof DamagedCopy) return;
      throw thrown;
    }
    await disk.close();
    // A newer run may have removed it. It needs no fsync: after a power cut, its checksums show any damage.
    await unlessMissing(
      checksumsIn(folder)
        .then((checksums) => fs.writeFile(join(folder, CHECKSUMS_FILE), checksums))
        .then(() => fs.rename(folder, join(this.#parent, last))),
    );
  }
}

export async function discard(disk: LevelStore): Promise<void> {
  await disk.close();
  await removeFolder(disk.folder);
}
