import {
  CdcError,
  type Failure,
  type Io,
  messageOf,
  QuietExit,
  quote,
  RUN_FOLDER,
  SecondaryFailure,
  sleep,
  UsageError,
} from "@cdc/base";
import manifest from "../../../package.json" with { type: "json" };
import { parseArguments, suggestion } from "./arguments.ts";
import { COMPLETE_WORD, completions } from "./complete.ts";
import { readEnvFile } from "./env-file.ts";
import { noteFailure } from "./failure.ts";
import { helpText } from "./help.ts";
import { ProcessIo } from "./process-io.ts";
import { type Flags, Settings, type Usage } from "./settings.ts";

export interface Tool<Kind extends Usage = never> extends Usage {
  readonly name: string;
  /** Absent for a tool that shows no progress. */
  readonly writesLines?: boolean;
  /** The sources or sinks, of which the first operand names one. */
  readonly kinds?: { readonly noun: string; readonly table: Readonly<Record<string, Kind>> };
  run(settings: Settings, io: Io, kind: Kind): Promise<void>;
}

const START_UP_MS = 250;
const EXIT_HOOKS_MS = 3000;

const COMMON_FLAGS: Flags = {
  "time-zone": {
    value: "ZONE",
    env: ["CDC_TIME_ZONE"],
    default: "UTC",
    describe: "The zone of wall-clock times, such as Asia/Bangkok or +07:00",
  },
  "env-file": { value: "FILE", describe: "NAME=value lines, for what flags and the environment leave unset" },
  debug: { describe: "Show the stack trace of a failure" },
  help: { alias: "h", describe: "Show this help" },
  version: { describe: "Show the version" },
};

/** Flags may stand before the kind's name, so its place is found with the flags of all kinds. */
function chooseKind<Kind extends Usage>(
  tool: Tool<Kind>,
  words: readonly string[],
): [name: string, kind: Kind] | undefined {
  if (tool.kinds === undefined) return undefined;
  const { noun, table } = tool.kinds;
  // Two kinds may give one flag different meanings, so the others are asked only if the kind does not come first.
  if (Object.hasOwn(table, words[0])) return [words[0], table[words[0]]];
  const flags = Object.assign({}, ...Object.values(table).map((kind) => kind.flags), tool.flags, COMMON_FLAGS);
  const { given, operands } = parseArguments(words, flags);
  const [name] = operands;
  if (name !== undefined && Object.hasOwn(table, name)) return [name, table[name]];
  if (given.has("help") || given.has("version")) return undefined;
  const names = Object.keys(table);
  const problem = name === undefined ? `name a ${noun}` : `unknown ${noun} ${quote(name)}`;
  throw new UsageError(`${problem} (${names.join(", ")}); ${suggestion(name ?? "", names)}`);
}

async function start<Kind extends Usage>(tool: Tool<Kind>, words: readonly string[], io: ProcessIo): Promise<void> {
  if (words[0] === COMPLETE_WORD) {
    const found = await completions(words.slice(1), { ...tool.flags, ...COMMON_FLAGS }, tool.kinds?.table ?? {}, io);
    return io.write(Buffer.from(found.map((word) => `${word}\n`).join("")));
  }
  const [name, kind] = chooseKind(tool, words) ?? [];
  const shared = { ...tool.flags, ...COMMON_FLAGS };
  for (const [flag, text] of Object.entries(kind?.defaults ?? {})) shared[flag] = { ...shared[flag], default: text };
  const flags = { ...shared, ...kind?.flags };
  const { given, operands } = parseArguments(words, flags);
  if (given.has("version")) return io.write(Buffer.from(`${manifest.version}\n`));
  if (given.has("help")) {
    const page = kind
      ? helpText(
          `${tool.name} ${name}`,
          kind,
          { "Flags:": kind.flags, [`Flags of every ${tool.kinds?.noun}:`]: shared },
          {},
        )
      : helpText(tool.name, tool, { "Flags:": shared }, tool.kinds?.table ?? {});
    return io.write(Buffer.from(await page));
  }
  const files = (given.get("env-file") ?? []).map(readEnvFile);
  const set = Object.entries(process.env).filter(
    ([variable, value]) => value !== "" || !files.some((file) => variable in file),
  );
  const settings = new Settings(
    flags,
    given,
    operands.slice(kind ? 1 : 0),
    Object.assign({}, ...files, Object.fromEntries(set)),
  );
  io.environment = settings.environment;
  io.secrets.push(...settings.secrets());
  settings.checkGiven();
  if (tool.writesLines !== undefined) io.showProgress(tool.writesLines);
  await tool.run(settings, io, kind as Kind);
}

/**
 * V8 keeps doubling its young heap in any process that runs for long, though rows leave nothing alive in it. This holds
 * it at the size that the first moments needed. It comes late because node:v8 is slow to load.
 */
function limitYoungHeap(): void {
  setTimeout(
    async () => (await import("node:v8")).setFlagsFromString("--semi-space-growth-factor=1"),
    START_UP_MS,
  ).unref();
}

/** The entry point of every tool, and the only place where a failure becomes a message and an exit code. */
export function runTool<Kind extends Usage>(tool: Tool<Kind>): void {
  const words = process.argv.slice(2);
  const io = new ProcessIo(tool.name);
  let isEnding = false;
  const end = (exitCode: number, failure?: Failure): void => {
    isEnding = true;
    if (io.exitHooks.length === 0) process.exit(exitCode);
    const work = Promise.allSettled(io.exitHooks.map((last) => last(failure)));
    Promise.race([work, sleep(EXIT_HOOKS_MS)]).then(() => process.exit(exitCode));
  };
  const fail = (thrown: unknown): void => {
    if (isEnding) return;
    if (thrown instanceof QuietExit) return end(thrown.exitCode);
    const expected = thrown instanceof CdcError;
    const message = `${messageOf(thrown)}${expected ? "" : "; --debug shows where this happened"}`;
    io.warn(message);
    if (words.includes("--debug")) {
      for (let error = thrown; error instanceof Error; error = error.cause) io.log(`${io.redact(error.stack ?? "")}\n`);
    }
    const exitCode = expected ? thrown.exitCode : 1;
    const failure = {
      tool: tool.name,
      message: io.line(message),
      isUsage: thrown instanceof UsageError,
      isFinal: expected && thrown.isFinal,
      isSecondary: thrown instanceof SecondaryFailure,
    };
    const folder = process.env[RUN_FOLDER];
    if (folder) noteFailure(folder, failure);
    end(exitCode, failure);
  };
  // Nothing has unwound, so the tool would go on working meanwhile.
  const crash = (thrown: unknown): void => {
    io.exitHooks.length = 0;
    fail(thrown);
  };
  process.on("uncaughtException", crash).on("unhandledRejection", crash);
  limitYoungHeap();
  start(tool, words, io).then(() => {
    io.log("");
    if (!isEnding) end(0);
  }, fail);
}
