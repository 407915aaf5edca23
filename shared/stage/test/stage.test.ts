import { describe, expect, test } from "vitest";
import { noCounts } from "../../base/src/counts.ts";
import { chain, runLoop, StageHalt } from "../src/index.ts";

/** Runs the stage over these chunks. An input that `hangs` never ends after them. */
async function run(stage, chunks: string[], { hangs = false, maxLineBytes = 100 } = {}): Promise<string> {
  let output = "";
  const io = {
    counts: noCounts(),
    async *input() {
      for (const chunk of chunks) yield Buffer.from(chunk);
      if (hangs) await new Promise(() => {});
    },
    async write(block) {
      output += block;
    },
  };
  await runLoop(stage, io, { maxLineBytes }, () => ({}));
  return output;
}

/** A stage that passes its input on, and adds the name of each call to `calls`. `overrides` gets the context. */
function recording(calls: string[], overrides = (_) => ({})) {
  const record = (name) => async () => void calls.push(name);
  return {
    start: (context) => ({
      linesRead: 0,
      async write(blocks) {
        for (const block of blocks) {
          this.linesRead += block.toString().split("\n").length - 1;
          await context.write(block);
        }
      },
      drain: record("drain"),
      end: record("end"),
      abort: record("abort"),
      close: record("close"),
      ...overrides(context),
    }),
  };
}

describe("the run loop", () => {
  test("gives a stage whole lines, and then drains, ends and closes it", async () => {
    const calls = [];
    const bracketing = recording(calls, (context) => ({
      async write(blocks) {
        for (const block of blocks) await context.write(`<${block}>`);
      },
    }));
    expect(await run(bracketing, ["1\n2", "3\n4"])).toBe("<1\n><23\n><4\n>");
    expect(calls).toEqual(["drain", "end", "close"]);
  });

  test("ticks while it waits for input, and stops at a failure in the background", async () => {
    const calls = [];
    const failing = recording(calls, (context) => ({ tick: async () => context.fail(new Error("lost")) }));
    await expect(run(failing, ["1\n"], { hangs: true })).rejects.toThrow("lost");
    expect(calls).toEqual(["abort", "close"]);
  });

  test("names the line that is too long", async () => {
    await expect(run(recording([]), ["1\n2\n", "3".repeat(101)])).rejects.toThrow("(line 3)");
  });
});

describe("a chain", () => {
  const throwing = (calls, failure) => recording(calls, () => ({ write: () => Promise.reject(failure) }));

  test("passes on what an earlier stage writes at its end", async () => {
    const last = (text) => recording([], (context) => ({ end: () => context.write(Buffer.from(text)) }));
    expect(await run(chain(last("a\n"), last("b\n"), last("c\n")), ["1\n"])).toBe("1\na\nb\nc\n");
  });

  test("aborts every stage when one fails", async () => {
    const calls = [[], [], []];
    const stage = chain(recording(calls[0]), throwing(calls[1], new Error("broken")), recording(calls[2]));
    await expect(run(stage, ["1\n"])).rejects.toThrow("broken");
    expect(calls).toEqual(Array(3).fill(["abort", "close"]));
  });

  test("ends the stages after one that halts", async () => {
    const calls = [[], [], []];
    const stage = chain(recording(calls[0]), throwing(calls[1], new StageHalt(0)), recording(calls[2]));
    await expect(run(stage, ["1\n"])).rejects.toBeInstanceOf(StageHalt);
    expect(calls.map(String)).toEqual(["abort,close", "abort,close", "drain,end,close"]);
  });

  test("closes the stages that have started when another cannot start", async () => {
    const calls = [];
    const stage = chain({ start: () => Promise.reject(new Error("no file")) }, recording(calls));
    await expect(run(stage, [])).rejects.toThrow("no file");
    expect(calls).toEqual(["close"]);
  });

  test("refuses a line between two stages that is too long", async () => {
    const growing = recording([], (context) => ({
      write: () => context.write(Buffer.from(`1\n${"2".repeat(101)}\n`)),
    }));
    await expect(run(chain(growing, recording([])), ["1\n"])).rejects.toThrow("(line 2)");
  });
});
