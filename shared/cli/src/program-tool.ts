import { type Io, UsageError } from "@cdc/base";
import { compileSpec, type ProgramSpec, pullLines, serveAsWorker, streamLines, WORKER_WORD } from "@cdc/operators";
import { PROGRAM_FLAGS, programSpecFrom } from "./flags/program.ts";
import { inputOptions, OUTPUT_FLAGS, RECORD_FLAGS } from "./flags/records.ts";
import type { Settings, Usage } from "./settings.ts";
import { runTool } from "./tool.ts";

export interface Stage extends Usage {
  readonly name: string;
  /** Runs in place of a program, where the settings ask for something else. */
  instead?(settings: Settings, io: Io): Promise<void> | undefined;
  program(settings: Settings): Pick<ProgramSpec, "source" | "filters" | "raw"> & { readonly nullInput: boolean };
}

/** The entry point of a tool that runs a jq program over lines. */
export function runStage(stage: Stage): void {
  if (process.argv[2] === WORKER_WORD) return void serveAsWorker();
  runTool({
    ...stage,
    writesLines: true,
    flags: { ...stage.flags, ...PROGRAM_FLAGS, ...OUTPUT_FLAGS, ...RECORD_FLAGS },
    async run(settings, io) {
      const other = stage.instead?.(settings, io);
      if (other !== undefined) return other;
      const { nullInput, ...own } = stage.program(settings);
      const recipe = programSpecFrom(settings, own);
      const { calls } = compileSpec(recipe);
      if (!nullInput && !calls.has("input") && !calls.has("inputs"))
        return streamLines(recipe, inputOptions(settings, io), io, settings.integer("threads", 1));
      if (recipe.filters) throw new UsageError("a condition sees one row at a time; use cdc-map for input and inputs");
      pullLines(recipe, inputOptions(settings, io), io, nullInput);
    },
  });
}
