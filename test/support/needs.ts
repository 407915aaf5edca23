import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Third-party test data (jq's suite, real change messages) is not part of this repository. */
export const SAMPLES = process.env.CDC_TEST_SAMPLES ?? join(ROOT, "../shared/samples/public");

/**
 * Whether the tests named `what` can run. When `problem` says why not, they are skipped with a notice;
 * in CI nothing may be skipped, so this throws.
 */
export function canRun(what: string, problem: string | undefined): boolean {
  if (problem === undefined) return true;
  if (process.env.CI) throw new Error(`cannot run ${what}: ${problem}`);
  process.stderr.write(`SKIPPED ${what}: ${problem}\n`);
  return false;
}

export function missingCommand(...names: string[]): string | undefined {
  const folders = (process.env.PATH ?? "").split(delimiter);
  const absent = names.find((name) => !folders.some((folder) => existsSync(join(folder, name))));
  return absent === undefined ? undefined : `${absent} is not installed`;
}

export function missingSamples(): string | undefined {
  return existsSync(SAMPLES) ? undefined : `no third-party samples at ${SAMPLES} (set CDC_TEST_SAMPLES)`;
}
