import { UsageError } from "@cdc/base";
import type { Source } from "@cdc/jq";
import { programSpec, programStage, pullLines, readsInput, serveAsThread, THREAD_ARGUMENT } from "@cdc/operators";
import { runStage, type Stage } from "@cdc/stage";
import { jqOptions, PROGRAM_FLAGS } from "./flags/program.ts";
import { inputOptions, OUTPUT_FLAGS, RECORD_FLAGS } from "./flags/records.ts";
import type { Settings, Usage } from "./settings.ts";
import { runTool } from "./tool.ts";

interface ChosenProgram {
  readonly source: Source;
  /** The source is a condition. */
  readonly filters?: boolean;
  /** Strings are written without quotes. */
  readonly raw?: boolean;
  /** The program runs once, on null. */
  readonly nullInput?: boolean;
}

export interface ProgramTool extends Usage {
  readonly name: string;
  /** The stage to run in place of a program, if the settings ask for one. */
  otherStage?(settings: Settings): Stage | undefined;
  program(settings: Settings): ChosenProgram;
}

/** The entry point of a tool that runs a jq program over lines, and of that tool's other threads. */
export function runProgramTool(tool: ProgramTool): void {
  if (process.argv[2] === THREAD_ARGUMENT) return void serveAsThread();
  runTool({
    ...tool,
    writesLines: true,
    flags: { ...tool.flags, ...PROGRAM_FLAGS, ...OUTPUT_FLAGS, ...RECORD_FLAGS },
    async run(settings, io) {
      const input = inputOptions(settings, io);
      const other = tool.otherStage?.(settings);
      if (other !== undefined) return runStage(other, io, input);
      const { source, filters, raw, nullInput = false } = tool.program(settings);
      const spec = programSpec(source, {
        ...jqOptions(settings),
        filters,
        raw,
        keepsMeta: !settings.switch("no-meta"),
      });
      if (!readsInput(spec) && !nullInput)
        return runStage(programStage(spec, { ...input, threads: settings.integer("threads", 1) }), io, input);
      if (filters) throw new UsageError("a condition sees one row at a time; use cdc-map for input and inputs");
      pullLines(spec, input, io, nullInput);
    },
  });
}
