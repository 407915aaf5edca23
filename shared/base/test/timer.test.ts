import { afterEach, expect, test, vi } from "vitest";
import { Settings } from "../../cli/src/settings.ts";
import { Timer } from "../src/timer.ts";

const DAY_MS = 864e5;

afterEach(() => vi.useRealTimers());

test("a timer of 60 days fires after 60 days, again after a restart, and not after a cancel", () => {
  vi.useFakeTimers();
  const callback = vi.fn();
  const timer = new Timer(callback, 60 * DAY_MS);
  for (const calls of [0, 1]) {
    vi.advanceTimersByTime(60 * DAY_MS - 1);
    expect(callback).toHaveBeenCalledTimes(calls);
    vi.advanceTimersByTime(1);
    expect(callback).toHaveBeenCalledTimes(calls + 1);
    timer.restart();
  }
  vi.advanceTimersByTime(30 * DAY_MS);
  timer.cancel();
  vi.advanceTimersByTime(60 * DAY_MS);
  expect(callback).toHaveBeenCalledTimes(2);
});

test("a long timeout fits the 32 bits of a driver, and other durations stay whole", () => {
  const flag = { value: "TIME", default: "30d", describe: "" };
  const settings = new Settings({ "load-timeout": flag, ttl: flag }, new Map(), [], {});
  expect(settings.durationMs("load-timeout")).toBe(24 * DAY_MS);
  expect(settings.durationMs("ttl")).toBe(30 * DAY_MS);
});
