import { type Io, QuietExit, type Settings } from "@cdc/cli";
import { BadRecord, CdcError, UsageError } from "@cdc/errors";
import { Halt } from "@cdc/jq";
import { type Json, Output } from "@cdc/json";
import { BlockSplitter, PLAIN_INSERT, parseLine, Rejects } from "@cdc/lines";
import { metaValue } from "./law.ts";
import { compileRecipe, type Recipe } from "./recipe.ts";
import { writeChange } from "./transform.ts";

const FLUSH_BYTES = 64 * 1024;

/** Runs a program that reads its own input, with `-n`, `input` or `inputs`. Its outputs are plain values. */
export function pullLines(recipe: Recipe, settings: Settings, io: Io, nullInput: boolean): void {
  const rejects = new Rejects(settings, io);
  const out = new Output();
  const flush = (): void => {
    io.writeNow(out.written());
    out.length = 0;
  };
  let lineNumber = 0;

  function* blocks(): Generator<Buffer> {
    const splitter = new BlockSplitter(settings.sizeBytes("max-line-bytes"));
    for (const chunk of io.inputNow()) {
      yield* splitter.split(chunk);
      if (splitter.failure) throw splitter.failure.at(`line ${lineNumber + 1}`);
      flush();
    }
    yield* splitter.finish();
  }

  function* rows(): Generator<Json, undefined> {
    for (const block of blocks()) {
      for (let start = 0, end = 0; start < block.length; start = end + 1) {
        end = block.indexOf(0x0a, start);
        const line = read(block.subarray(start, end));
        if (line === undefined) continue;
        if ("op" in line)
          throw new UsageError(
            "a program with -n, input or inputs cannot resume, so it cannot run in a job; give cdc-read --peek",
          );
        program.host.meta = () => metaValue(line.meta.members);
        yield line.row;
      }
    }
  }

  const read = (bytes: Buffer): ReturnType<typeof parseLine> => {
    lineNumber++;
    try {
      return parseLine(bytes);
    } catch (thrown) {
      if (!(thrown instanceof BadRecord)) throw thrown;
      rejects.line(thrown.message, bytes, lineNumber);
      return undefined;
    }
  };

  const inputs = rows();
  const program = compileRecipe(recipe, { input: () => inputs.next().value, log: (text) => io.log(text) });
  try {
    for (const input of nullInput ? [null] : inputs) {
      program.run(input, (row) => {
        writeChange(out, { row, meta: PLAIN_INSERT }, recipe);
        if (out.length >= FLUSH_BYTES) flush();
      });
    }
  } catch (thrown) {
    if (thrown instanceof BadRecord && lineNumber > 0) throw new CdcError(`${thrown.message} (line ${lineNumber})`);
    if (!(thrown instanceof Halt)) throw thrown;
    io.log(thrown.message);
    throw new QuietExit(thrown.exitCode);
  } finally {
    flush();
  }
  rejects.finish();
}
