// Job stores that a release wrote, kept in test/fixtures. `upgrade.test.ts` says how to record them.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { ROOT } from "./needs.ts";
import type { Shell } from "./run.ts";

const FOLDER = join(ROOT, "test/fixtures/format-1");
/** The folder of a release's executables. Where it is set, the fixtures are written anew. */
const RELEASE_BIN = process.env.CDC_TEST_RELEASE_BIN;
const FACTS = "facts.json";

/** What differs from one test run to the next, such as a database's name. The store's own are replaced by these. */
type Facts = Record<string, string>;

async function record(shell: Shell, archive: string, write: () => Promise<unknown>, facts: Facts): Promise<void> {
  const { PATH } = shell.env;
  shell.env.PATH = RELEASE_BIN + delimiter + PATH;
  await write();
  shell.env.PATH = PATH;
  writeFileSync(shell.path(FACTS), JSON.stringify(facts));
  mkdirSync(FOLDER, { recursive: true });
  // These name the machine, and a job does without them.
  const omitted = ["run-*", "live-*", "LOG*"].map((name) => `--exclude '${name}'`).join(" ");
  await shell.out(`tar --sort=name --numeric-owner ${omitted} -czf '${archive}' * && rm -r *`);
}

/** Changes the text of each state and savepoint in the shell's folder. */
export function editStates(shell: Shell, edit: (text: string) => string): void {
  for (const name of readdirSync(shell.folder, { recursive: true, encoding: "utf8" })) {
    if (/(^|\/)(state-\d+|savepoint)\.json$/.test(name))
      writeFileSync(shell.path(name), edit(readFileSync(shell.path(name), "utf8")));
  }
}

/** Fills the shell's folder with all that `write` left there when the release ran it. */
export async function openFixture(shell: Shell, name: string, write: () => Promise<unknown>, given: Facts = {}) {
  const archive = join(FOLDER, `${name}.tar.gz`);
  const facts = { folder: shell.folder, ...given };
  if (RELEASE_BIN !== undefined) await record(shell, archive, write, facts);
  await shell.out(`tar --no-same-owner -xzf '${archive}'`);
  const recorded: Facts = JSON.parse(readFileSync(shell.path(FACTS), "utf8"));
  editStates(shell, (text) => {
    if (!text.startsWith('{"format":1,')) throw new Error(`${archive} holds a state of another format: ${text}`);
    return Object.entries(facts).reduce((edited, [fact, now]) => edited.replaceAll(recorded[fact], now), text);
  });
}
