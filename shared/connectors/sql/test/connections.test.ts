import { PassThrough } from "node:stream";
import { afterEach, expect, test, vi } from "vitest";
import { ReceiveBuffer, Watchdog } from "../src/index.ts";

afterEach(() => vi.useRealTimers());

test("a full receive buffer pauses its socket until it is emptied", () => {
  const socket = new PassThrough().resume();
  const buffer = new ReceiveBuffer(socket);
  buffer.push("small", 10);
  expect(socket.isPaused()).toBe(false);
  buffer.push("large", 2 ** 20);
  expect(socket.isPaused()).toBe(true);
  expect(buffer.takeAll()).toEqual(["small", "large"]);
  expect(socket.isPaused()).toBe(false);
});

test("the rows that came before a failure are given first, and none after it", async () => {
  const buffer = new ReceiveBuffer(new PassThrough());
  buffer.push("before", 1);
  buffer.end(new Error("lost"));
  buffer.push("after", 1);
  const batches = buffer.batches();
  expect((await batches.next()).value).toEqual(["before"]);
  await expect(batches.next()).rejects.toThrow("lost");
});

test.each([
  ["a silent server that is idle is given up", { isWorking: false, isPaused: false }, 1],
  ["a silent server that is at work is waited for", { isWorking: true, isPaused: false }, 0],
  ["silence does not count while we have paused the socket", { isWorking: false, isPaused: true }, 0],
])("%s", async (_, { isWorking, isPaused }, failures) => {
  vi.useFakeTimers();
  const socket = new PassThrough();
  const onSilence = vi.fn();
  const watched = { server: "db", socket, isWorking: async () => isWorking };
  const stop = new Watchdog(12_000, vi.fn()).watch(watched, onSilence);
  if (isPaused) socket.pause();
  await vi.advanceTimersByTimeAsync(11_000);
  expect(onSilence).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(60_000);
  expect(onSilence).toHaveBeenCalledTimes(failures);
  stop();
});
