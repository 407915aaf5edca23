import { type Io, QuietExit } from "@cdc/base";
import { type BadRecordOptions, BadRecords, LineTooLong } from "@cdc/lines";
import { type InputOptions, Upstream } from "@cdc/stage";
import type { ProgramSpec } from "./spec.ts";
import { Pool } from "./threads.ts";
import { type Event, type Transformed, Transformer } from "./transform.ts";

/** Blocks in flight for each thread but the first. */
const DEPTH = 8;

/** Runs the program on each line of the input. */
export async function streamLines(
  recipe: ProgramSpec,
  options: InputOptions & BadRecordOptions,
  io: Io,
  threads: number,
): Promise<void> {
  const badRecords = new BadRecords(options, io);
  const upstream = new Upstream(io, options);
  const own = new Transformer(recipe, { log: (text) => io.log(text) });
  const pool = threads > 1 ? await Pool.start(own, recipe, threads) : undefined;
  let linesDone = 0;

  const handle = (event: Event): void => {
    if (event.kind === "bad")
      return badRecords.line(event.problem, Buffer.from(event.bytes), linesDone + event.line + 1);
    if (event.kind === "halt") {
      io.log(event.message);
      throw new QuietExit(event.exitCode);
    }
    upstream.acceptControl(event.control);
    badRecords.sync();
  };
  const deliver = async (transformed: Transformed): Promise<void> => {
    const { output, events, lines, rowsIn, rowsOut } = transformed;
    for (const event of events) {
      try {
        handle(event);
      } catch (thrown) {
        await io.write(output.subarray(0, event.written)).catch(() => {});
        throw thrown;
      }
    }
    linesDone += lines;
    io.counts.rowsIn += rowsIn;
    io.counts.rowsOut += rowsOut;
    await io.write(output);
    pool?.release(transformed);
  };

  const inFlight: Promise<void>[] = [];
  try {
    for await (const blocks of upstream.blocks()) {
      const result = Promise.resolve((pool ?? own).transform(blocks));
      const delivered = Promise.all([result, inFlight.at(-1)]).then(([transformed]) => deliver(transformed));
      delivered.catch((thrown) => upstream.interrupt(thrown));
      // One thread reuses its output, so it must wait for each write.
      if (inFlight.push(delivered) > DEPTH * (threads - 1)) await inFlight.shift();
    }
  } catch (thrown) {
    await inFlight.at(-1);
    throw thrown instanceof LineTooLong ? thrown.at(`line ${linesDone + 1}`) : thrown;
  }
  await inFlight.at(-1);
  badRecords.finish();
  upstream.assertWhole();
}
