import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { Retry, Unreachable } from "../src/retry.ts";

beforeEach(() => void vi.useFakeTimers({ now: 0 }));
afterEach(() => void vi.useRealTimers());

test("pauses double up to a ceiling, a lasting failure is told once, and the limit ends it", async () => {
  const times = [];
  const warnings = [];
  const failing = new Retry(60_000, (message) => warnings.push(message)).call(async () => {
    times.push(Date.now());
    throw new Unreachable("down");
  });
  await Promise.all([expect(failing).rejects.toThrow("down; gave up trying"), vi.runAllTimersAsync()]);
  const pauses = times.slice(1, -1).map((time, at) => (time - times[at]) / Math.min(100 * 2 ** at, 10_000));
  expect(pauses.filter((ratio) => ratio < 0.74 || ratio > 1.25)).toEqual([]);
  expect([times.at(-1), warnings]).toEqual([60_000, ["down; trying again"]]);
});

test("any other failure is not tried again", async () => {
  const attempt = vi.fn().mockRejectedValue(new Error("wrong"));
  await expect(new Retry(60_000, () => {}).call(attempt)).rejects.toThrow("wrong");
  expect(attempt).toHaveBeenCalledOnce();
});
