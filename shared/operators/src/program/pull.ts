import { BadRecord, CdcError, type Io, QuietExit, UsageError } from "@cdc/base";
import { Halt } from "@cdc/jq";
import { type BadRecordOptions, BadRecords, BlockSplitter, PLAIN_INSERT, parseLine } from "@cdc/lines";
import type { InputOptions } from "@cdc/stage";
import { type Json, Output } from "@cdc/values";
import { metaValue } from "./change-mapper.ts";
import { compileSpec, type ProgramSpec } from "./spec.ts";
import { writeChange } from "./transform.ts";

const FLUSH_BYTES = 64 * 1024;

/**
 * Runs a program that reads its own input, with `-n`, `input` or `inputs`. Its outputs are plain values.
 *
 * It is not a stage. A stage is handed its input, while this program asks for a row in the middle of an expression,
 * where the evaluator cannot await. So it reads and writes with blocking calls, and cannot be part of a job or a chain.
 */
export function pullLines(
  spec: ProgramSpec,
  options: Pick<InputOptions, "maxLineBytes"> & BadRecordOptions,
  io: Io,
  nullInput: boolean,
): void {
  const badRecords = new BadRecords(options, io);
  const out = new Output();
  const flush = (): void => {
    io.writeNow(out.written());
    out.length = 0;
  };
  let lineNumber = 0;

  function* blocks(): Generator<Buffer> {
    const splitter = new BlockSplitter(options.maxLineBytes);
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
      badRecords.line(thrown.message, bytes, lineNumber);
      return undefined;
    }
  };

  const inputs = rows();
  const program = compileSpec(spec, { input: () => inputs.next().value, log: (text) => io.log(text) });
  try {
    for (const input of nullInput ? [null] : inputs) {
      program.run(input, (row) => {
        writeChange(out, { row, meta: PLAIN_INSERT }, spec);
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
  badRecords.finish();
}
