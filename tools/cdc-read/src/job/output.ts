import { BadRecord, type Io } from "@cdc/base";
import type { BadRecords } from "@cdc/lines";
import { type JsonObject, KERNEL_OUTPUT } from "@cdc/values";
import { MissingSchema } from "../formats/avro/registry.ts";
import { Decoder, deadLetterOf, placeOfMessage } from "../formats/decoder.ts";
import { type Decoding, keyBytes, valueBytes, withParts } from "../formats/general.ts";
import type { Message } from "../formats/message.ts";
import type { SourceOutput } from "../sources/source.ts";
import type { CheckpointCoordinator } from "./coordinator.ts";

const BLOCK_BYTES = 256 * 1024;
const CHECKPOINT_BYTES = 2 * 1024 * 1024;

export interface BlockOutputOptions {
  readonly decoding: Decoding;
  readonly keepsMeta: boolean;
  readonly maxLineBytes: number;
  readonly badRecords: BadRecords;
  /** It is undefined in a peek. */
  readonly coordinator: CheckpointCoordinator | undefined;
}

/** Decodes messages into blocks of lines. In a job, checkpoints follow them. */
export class BlockOutput implements SourceOutput {
  readonly #io: Io;
  readonly #options: BlockOutputOptions;
  readonly #out = KERNEL_OUTPUT;
  readonly #decoder: Decoder;
  /** Decodes the records of CSV files, which are plain rows even if they look like change events. */
  #rowDecoder: Decoder | undefined;
  readonly #maxMessages: number;
  readonly #maxBytes: number;
  /** How many messages and bytes have been emitted since the last checkpoint. */
  #messages = 0;
  #bytes = 0;
  #types: JsonObject = new Map();
  /** Copies of the first message whose schema is missing, and of all messages after it. */
  #waiting: Message[] = [];

  constructor(io: Io, options: BlockOutputOptions) {
    this.#io = io;
    this.#options = options;
    this.#decoder = this.#decoderFor(options.decoding);
    this.#maxMessages = options.coordinator?.maxRows ?? Infinity;
    this.#maxBytes = Math.min(options.coordinator?.maxBytes ?? Infinity, BLOCK_BYTES);
  }

  get full(): boolean {
    return this.#out.length >= this.#maxBytes || this.#messages >= this.#maxMessages || this.#waiting.length > 0;
  }

  push(message: Message): void {
    this.#messages++;
    this.#io.counts.rowsIn++;
    this.#io.counts.bytesIn += Math.max(message.end - message.start, 0);
    if (this.#waiting.length > 0 || this.#decode(message) !== undefined) this.#waiting.push(copyOf(message));
  }

  append(lines: string | Buffer, count: number): void {
    this.#messages += count;
    this.#io.counts.rowsIn += count;
    this.#io.counts.rowsOut += count;
    if (typeof lines === "string") this.#out.text(lines);
    else this.#out.append(lines);
  }

  reject(problem: string, place: string, row?: JsonObject, members: JsonObject = new Map()): void {
    this.#options.badRecords.record(problem, place, members, row);
  }

  declareTypes(table: string, types: JsonObject): void {
    this.#types.set(table, types);
  }

  async advance(moved: ReadonlyMap<string, string | null>): Promise<void> {
    const { coordinator, badRecords, decoding } = this.#options;
    for (const message of this.#waiting.splice(0))
      for (let missing = this.#decode(message); missing; missing = this.#decode(message)) await missing.fetch();
    if (coordinator !== undefined) {
      badRecords.sync();
      coordinator.recordPositions(new Map([...moved, ...decoding.state.takeChangedPositions()]), this.#types);
      this.#bytes += this.#out.length;
      // A source that fills whole blocks will soon have more, and each control line slows every stage down.
      const canWait =
        this.#out.length >= BLOCK_BYTES / 2 && this.#bytes < Math.min(coordinator.maxBytes / 8, CHECKPOINT_BYTES);
      if (canWait && this.#messages < this.#maxMessages && this.#types.size === 0) return this.#write();
      this.#out.text(coordinator.checkpoint());
    }
    this.#types = new Map();
    this.#messages = 0;
    this.#bytes = 0;
    await this.#write();
  }

  async flush(): Promise<void> {
    await this.#options.coordinator?.enterTransaction();
    this.#messages = 0;
    await this.#write();
  }

  #write(): Promise<void> {
    const block = this.#out.written();
    this.#out.clear();
    return this.#io.write(block);
  }

  #decoderFor(decoding: Decoding): Decoder {
    const { keepsMeta, coordinator } = this.#options;
    return new Decoder(decoding, {
      keepsMeta,
      onTypes: coordinator && ((table, types) => this.declareTypes(table, types)),
    });
  }

  #decode(message: Message): MissingSchema | undefined {
    const { maxLineBytes, badRecords, decoding } = this.#options;
    const holdsRows = message.origin.kind === "file" && message.origin.holdsRows;
    if (holdsRows) this.#rowDecoder ??= this.#decoderFor({ ...decoding, format: "json" });
    try {
      if (message.end - message.start > maxLineBytes)
        throw new BadRecord(`a message is longer than ${maxLineBytes} bytes; raise --max-line-bytes if that is meant`);
      this.#io.counts.rowsOut += ((holdsRows && this.#rowDecoder) || this.#decoder).decode(message);
    } catch (thrown) {
      if (thrown instanceof MissingSchema) return thrown;
      if (!(thrown instanceof BadRecord)) throw thrown;
      badRecords.record(thrown.message, placeOfMessage(message), deadLetterOf(message));
    }
    return undefined;
  }
}

function copyOf(message: Message): Message {
  return withParts(message, valueBytes(message), keyBytes(message));
}
