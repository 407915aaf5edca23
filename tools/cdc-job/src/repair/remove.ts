import { promises as fs } from "node:fs";
import type { Io } from "@cdc/base";
import { type CheckpointStore, Damaged, type JobSnapshot, STARTED_FILE, type Storage } from "@cdc/job";
import { unknownJob } from "../jobs.ts";
import { effectsOf, offsetsOf } from "./effects.ts";
import { applyChange, assertNoPendingBatch, assertStopped, type ChangeOptions, hasPending, rewind } from "./rewind.ts";

/** Folders go before files, so a removal that is cut off leaves a job that can be removed again. */
async function removeAll(storage: Storage, folder = ""): Promise<void> {
  const names = await storage.list(folder);
  for (const name of names) if (name.endsWith("/")) await removeAll(storage, folder + name);
  // Without a state beside it, this file would say that the job is damaged.
  if (names.includes(STARTED_FILE)) await storage.remove(folder + STARTED_FILE);
  await Promise.all(names.map((name) => storage.remove(folder + name)));
}

function effectsOfRemoving(snapshot: JobSnapshot | undefined): string[] {
  const { positions = [] } = snapshot ?? {};
  const effects = hasPending(snapshot) ? ["Its last batch may or may not be in the destination."] : [];
  if (offsetsOf(positions).size > 0)
    return [
      ...effects,
      "A new job of this name starts at its Kafka group's offsets, so it loads again only what those trail behind; with a new --group, everything.",
    ];
  if (positions.some(([name]) => name === "lsn"))
    effects.push(
      "Its replication slot stays, and makes PostgreSQL keep its log: drop it with pg_drop_replication_slot.",
    );
  const loaded = positions.filter(
    ([name]) => name.startsWith("table/") || !positions.some(([other]) => other.startsWith("table/")),
  );
  return [...effects, "If a new job of this name runs:", ...effectsOf(loaded, [])];
}

export interface RemoveOptions extends ChangeOptions {
  /** Also removes a job that has a pending batch or damaged files. The default is to refuse that. */
  readonly forces?: boolean;
}

export async function removeJob(store: CheckpointStore, options: RemoveOptions, io: Io): Promise<void> {
  const { forces = false } = options;
  const names = await store.storage.list("");
  // The store may be a folder that holds other things too.
  if (!names.some((name) => name === STARTED_FILE || /^(state-\d+|failure|live-\w+)\.json$/.test(name)))
    throw unknownJob(store);
  await assertStopped(store);
  const snapshot = await store.snapshot().catch((thrown) => (forces ? undefined : Promise.reject(thrown)));
  if (!forces) await assertNoPendingBatch(store, snapshot);
  await applyChange(options, io, effectsOfRemoving(snapshot), async () => {
    if (snapshot !== undefined) {
      await rewind(store, snapshot, { positions: snapshot.positions }).catch((thrown) => {
        if (!(forces && thrown instanceof Damaged)) throw thrown;
      });
    }
    await removeAll(store.storage);
    await fs.rm(store.local, { recursive: true, force: true });
  });
}
