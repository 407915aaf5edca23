// The loader and its sinks within one process. These tests need no database and no built tool.
import { once } from "node:events";
import { createServer } from "node:net";
import { noCounts, Retry, Unreachable } from "@cdc/base";
import { Settings } from "@cdc/cli";
import { BadRecords } from "@cdc/lines";
import { runLoop } from "@cdc/stage";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Buffers } from "../src/batch/buffers.ts";
import { LOAD_FLAGS } from "../src/flags.ts";
import { abortable } from "../src/sinks/abort.ts";
import { SINKS } from "../src/sinks/index.ts";
import { loadStage } from "../src/stage.ts";

const OPTIONS = {
  flush: { intervalMs: 3_600_000, maxRows: 2, maxBytes: Infinity },
  spillBytes: Infinity,
  retryForMs: 60_000,
  isQuiet: true,
};

/** Runs the loader over the text, into a sink that has no capabilities and keeps the field `n` of each row. */
async function loadInto(methods: object, text: string): Promise<void> {
  const held = [];
  const collector = {
    addScanned: () => false,
    add: ({ row }) => void held.push(`${row.get("n")}\n`),
    async seal() {
      const lines = held.splice(0);
      return [
        {
          table: "t",
          action: "append",
          columns: ["n"],
          key: [],
          rows: lines.length,
          body: Buffer.from(lines.join("")),
        },
      ];
    },
  };
  const sink = { destination: "a list", collector, async connect() {}, async close() {}, ...methods };
  const io = {
    counts: noCounts(),
    warn() {},
    async *input() {
      yield Buffer.from(text);
    },
    write: () => expect.fail("the loader gives no blocks"),
  };
  await runLoop(
    loadStage(async () => sink, OPTIONS),
    io,
    { maxLineBytes: 1000 },
    () => ({}),
  );
}

describe("the loader as a stage", () => {
  test("connects, writes each batch until its fate is known, and closes", async () => {
    const calls = [];
    const ids = [];
    const sink = {
      async connect() {
        if (calls.push("connect") === 1) throw new Unreachable("not up yet");
      },
      async write({ id, parts, sent }) {
        calls.push(`${sent} ${parts[0].body}`);
        return ids.push(id) === 1 ? { status: "unsure", reason: "no reply" } : { status: "committed" };
      },
      close: async () => void calls.push("close"),
    };
    await loadInto(sink, '{"n":1}\n{"n":2}\n{"n":3}\n');
    expect(calls).toEqual(["connect", "connect", "never 1\n2\n", "this-run 1\n2\n", "never 3\n", "close"]);
    expect(ids.map((id) => id === ids[0])).toEqual([true, true, false]);
  });

  test("says how far it came when a later line is bad", async () => {
    const write = async () => ({ status: "committed" });
    await expect(loadInto({ write }, '{"n":1}\n{"n":2}\nnope\n')).rejects.toThrow(/line 3.*lines 1 to 2 are loaded/);
  });

  test("ends a hanging connect when the input fails", async () => {
    const calls = [];
    const sink = {
      connect: (signal) =>
        abortable(
          signal,
          () => new Promise(() => {}),
          () => calls.push("cancel"),
        ),
      close: async () => void calls.push("close"),
    };
    await expect(loadInto(sink, "nope\n")).rejects.toThrow("invalid JSON");
    expect(calls).toEqual(["cancel", "close"]);
  });
});

const SILENT = {
  postgres: (at: string) => [[`postgres://u@${at}/d`], {}],
  mysql: (at: string) => [[`mysql://u@${at}/d`], {}],
  starrocks: (at: string) => [[], { STARROCKS_LOAD_URL: at, STARROCKS_JDBC_URL: `jdbc:mysql://${at}/d` }],
  s3: (at: string) => [
    ["s3://bucket/prefix"],
    { AWS_ENDPOINT_URL: `http://${at}`, AWS_ACCESS_KEY_ID: "id", AWS_SECRET_ACCESS_KEY: "secret" },
  ],
  kafka: (at: string) => [["t"], { KAFKA_BOOTSTRAP_SERVERS: at }],
};

test.for(Object.keys(SILENT))(
  "an abort ends the wait of the %s sink for a silent server, and its connection",
  async (name) => {
    vi.stubEnv("AWS_EC2_METADATA_DISABLED", "true");
    const server = createServer().listen(0, "127.0.0.1");
    onTestFinished(() => void server.close());
    await once(server, "listening");
    const [operands, environment] = SILENT[name](`127.0.0.1:${server.address().port}`);
    const flags = { "time-zone": { value: "ZONE", default: "UTC" }, ...LOAD_FLAGS, ...SINKS[name].flags };
    const io = { counts: noCounts(), warn() {} };
    const context = { ...io, buffers: new Buffers(), badRecords: new BadRecords({}, io), retry: new Retry(0, io.warn) };
    const sink = await SINKS[name].create(new Settings(flags, new Map(), operands, environment), context);
    const controller = new AbortController();
    const connecting = sink.connect(controller.signal);
    const [socket] = await once(server, "connection");
    // The sink may reset the connection, which is as good as closing it.
    const closed = new Promise((resolve) => socket.on("error", resolve).on("close", resolve).resume());
    const reason = new Error("enough");
    controller.abort(reason);
    await expect(connecting).rejects.toBe(reason);
    await closed;
    await sink.close(new AbortController().signal);
  },
);
