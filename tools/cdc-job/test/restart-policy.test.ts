import { expect, test } from "vitest";
import { RestartPolicy } from "../src/run/restart-policy.ts";

/** The number of the failure at which the job gives up, or 0 if it never does. */
function givesUpAt(options, timesMs) {
  const policy = new RestartPolicy({ delayMs: 0, stableMs: 0, ...options });
  return timesMs.findIndex((ms) => policy.noteFailure(ms) !== undefined) + 1;
}

const eachMinute = Array.from({ length: 50 }, (_, minute) => 60_000 * minute);

test("a job is restarted ten times by default, and as often as it is asked to", () => {
  expect(givesUpAt({}, eachMinute)).toBe(11);
  expect(givesUpAt({ maxRestarts: 0 }, eachMinute)).toBe(1);
  expect(givesUpAt({ maxRestarts: Infinity }, eachMinute)).toBe(0);
});

test("a failure rate counts only recent failures, and lifts the default limit", () => {
  expect(givesUpAt({ failureRate: { maxFailures: 3, withinMs: 180_000 } }, eachMinute)).toBe(0);
  expect(givesUpAt({ failureRate: { maxFailures: 3, withinMs: 181_000 } }, eachMinute)).toBe(4);
});
