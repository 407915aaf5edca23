import { promises as fs } from "node:fs";
import { Damaged, type Shelf, STARTED_FILE, type Standing } from "@cdc/job";
import { ABOUT_A_JOB, type Command, jobFrom, unknownJob } from "../command.ts";
import { effectsOf, offsetsOf } from "./effects.ts";
import { assertSettled, assertStopped, CHANGE_FLAGS, carryOut, hasPending, rewind } from "./rewind.ts";

/** Folders go before files, so a removal that is cut off leaves a job that can be removed again. */
async function empty(shelf: Shelf, folder = ""): Promise<void> {
  const names = await shelf.list(folder);
  for (const name of names) if (name.endsWith("/")) await empty(shelf, folder + name);
  // Without a state beside it, this file would say that the job is damaged.
  if (names.includes(STARTED_FILE)) await shelf.remove(folder + STARTED_FILE);
  await Promise.all(names.map((name) => shelf.remove(folder + name)));
}

function effectsOfRemoving(standing: Standing | undefined): string[] {
  const { positions = [] } = standing ?? {};
  const effects = hasPending(standing) ? ["Its last batch may or may not be in the destination."] : [];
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

export const remove: Command = {
  ...ABOUT_A_JOB,
  summary: "Remove a stopped job from the store. Its destination stays as it is",
  operands: "NAME",
  flags: { force: { describe: "Also if its last batch is not settled, or its files are damaged" }, ...CHANGE_FLAGS },
  examples: [
    ["cdc-job remove wagers --dry-run", "See what a new job of that name would load again"],
    ["cdc-job remove wagers", "Remove it"],
  ],

  async run(settings, io) {
    const store = jobFrom(settings, io);
    const forces = settings.switch("force");
    const names = await store.shelf.list("");
    // The store may be a folder that holds other things too.
    if (!names.some((name) => name === STARTED_FILE || /^(state-\d+|failure|live-\w+)\.json$/.test(name)))
      throw unknownJob(store);
    await assertStopped(store);
    const standing = await store.standing().catch((thrown) => (forces ? undefined : Promise.reject(thrown)));
    if (!forces) await assertSettled(store, standing);
    await carryOut(settings, io, effectsOfRemoving(standing), async () => {
      if (standing !== undefined) {
        await rewind(store, standing, { positions: standing.positions }).catch((thrown) => {
          if (!(forces && thrown instanceof Damaged)) throw thrown;
        });
      }
      await empty(store.shelf);
      await fs.rm(store.local, { recursive: true, force: true });
    });
  },
};
