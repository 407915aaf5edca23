import { isUtf8 } from "node:buffer";
import { readBlocks } from "@cdc/lines";
import { BLOCK } from "@cdc/values";
import { placeOfMessage } from "../../formats/decoder.ts";
import { blankMessage, type Message, type Origin } from "../../formats/message.ts";
import type { ReadContext } from "../source.ts";
import { FilePosition } from "./position.ts";
import type { Records } from "./records.ts";

const NOTHING_MOVED = new Map<string, string>();

function isBlank({ bytes, start, end }: Message): boolean {
  let at = start;
  while (at < end && (bytes[at] === 0x20 || bytes[at] === 0x09)) at++;
  return at === end;
}

/** Emits the messages of one file that a job has not read before. */
export class FileReader {
  readonly #positionName: string;
  readonly #position: FilePosition | undefined;
  readonly #context: ReadContext;
  readonly #message: Message;

  /** Returns undefined for a file that the job has finished. `path` is undefined for stdin. */
  static open(
    path: string | undefined,
    positionName: string,
    origin: Origin,
    context: ReadContext,
  ): FileReader | undefined {
    const { job } = context;
    const position = job && new FilePosition(path, job.positions.get(positionName));
    return position?.isFinished ? undefined : new FileReader(positionName, position, origin, context);
  }

  private constructor(positionName: string, position: FilePosition | undefined, origin: Origin, context: ReadContext) {
    this.#positionName = positionName;
    this.#position = position;
    this.#context = context;
    this.#message = blankMessage(origin);
    this.#message.offset = position?.earlierLines ?? 0;
  }

  /** The line number of the last message. */
  get line(): number {
    return this.#message.offset;
  }

  /** Returns undefined if the run is stopped first, since stdin may keep it waiting for ever. */
  unlessStopped<T>(work: Promise<T>): Promise<T | undefined> {
    const { signal } = this.#context;
    return new Promise((resolve, reject) => {
      const stop = (): void => resolve(undefined);
      if (signal.aborted) stop();
      signal.addEventListener("abort", stop);
      work.then(resolve, reject).finally(() => signal.removeEventListener("abort", stop));
    });
  }

  async readLines(chunks: AsyncIterator<Buffer>, maxLineBytes: number): Promise<void> {
    const { output, signal } = this.#context;
    for await (const blocks of readBlocks(chunks, maxLineBytes, signal)) {
      const before = this.line;
      for (const block of blocks) {
        let rest = this.#position?.unread(block) ?? block;
        this.#message.isUtf8 = isUtf8(rest);
        while (rest.length > 0) {
          if (output.full) await this.#advance();
          rest = this.#pushLines(rest);
        }
      }
      if (this.line > before) await this.#advance();
    }
    if (!signal.aborted) await this.#advance(true);
  }

  async readRecords(records: Records): Promise<void> {
    const { output, signal } = this.#context;
    const message = this.#message;
    while (!signal.aborted) {
      const next = await this.unlessStopped(records.next());
      if (next === undefined) return;
      if (next.done) return this.#advance(true);
      let isMoved = false;
      for (const { bytes, checksummed = bytes, line, fault } of next.value) {
        if (this.#wasRead(checksummed, line)) continue;
        if (output.full) await this.#advance();
        message.bytes = bytes;
        message.end = bytes.length;
        message.offset = line;
        isMoved = true;
        if (fault === undefined) output.push(message);
        else output.reject(fault.problem, placeOfMessage(message), fault.row);
        this.#position?.pass(checksummed);
      }
      if (isMoved) await this.#advance();
    }
  }

  #wasRead(checksummed: Buffer, line: number): boolean {
    const position = this.#position;
    if (position === undefined) return false;
    return checksummed.length === 0 ? line <= position.earlierLines : position.unread(checksummed).length === 0;
  }

  /** Pushes lines until the output is full, and returns the remaining bytes. */
  #pushLines(block: Buffer): Buffer {
    const { output } = this.#context;
    const message = this.#message;
    let start = 0;
    message.bytes = block;
    do {
      const end = BLOCK.load(block).lineEnd(start);
      message.start = start;
      message.end = end > start && block[end - 1] === 0x0d ? end - 1 : end;
      message.offset++;
      if (!isBlank(message)) output.push(message);
      start = end + 1;
    } while (start < block.length && !output.full);
    this.#position?.pass(block.subarray(0, start));
    return block.subarray(start);
  }

  #advance(atEnd = false): Promise<void> {
    const stored = this.#position?.serialize(this.line, atEnd);
    return this.#context.output.advance(stored === undefined ? NOTHING_MOVED : new Map([[this.#positionName, stored]]));
  }
}
