import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Third-party test data (jq's suite, real change messages) is not part of this repository. */
export const SAMPLES = process.env.CDC_TEST_SAMPLES ?? join(ROOT, "../shared/samples/public");

/**
 * Whether the tests named `what` can run. When `problem` says why not, they are skipped with a notice;
 * in CI, and where `.ci/run` has installed everything, this throws.
 */
export function canRun(what: string, problem: string | undefined): boolean {
  if (problem === undefined) return true;
  if (process.env.CI || process.env.CDC_TEST_INSTALLED) throw new Error(`cannot run ${what}: ${problem}`);
  return skipped(what, problem);
}

/** The same for tests that read third-party samples, which no script can install. Only a CI service must have them. */
export function hasSamples(what: string, path = SAMPLES): boolean {
  if (existsSync(path)) return true;
  const problem = `the third-party samples are not at ${path} (set CDC_TEST_SAMPLES)`;
  if (process.env.CI) throw new Error(`cannot run ${what}: ${problem}`);
  return skipped(what, problem);
}

function skipped(what: string, problem: string): false {
  process.stderr.write(`SKIPPED ${what}: ${problem}\n`);
  return false;
}

export function missingCommand(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const absent = names.find((name) => !folders.some((folder) => existsSync(join(folder, name))));
  return absent === undefined ? undefined : `${absent} is not installed`;
}
