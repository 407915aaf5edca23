import { createRequire } from "node:module";
import { Output } from "@cdc/values";
import { inflateLz4 } from "./lz4.ts";

/** The Java client wraps Snappy's blocks in a stream that starts with these bytes; librdkafka sends one bare block. */
const SNAPPY_STREAM = Buffer.from("\x82SNAPPY\0", "latin1");
const SNAPPY_HEADER_BYTES = 16;

/** Inflates record batches. A codec's library is loaded when a batch first needs it. */
export class Inflater {
  readonly #out = new Output();
  readonly #require = createRequire(import.meta.url);

  /** `codec` is the number in a batch's attributes. The result is valid until the next call. */
  inflate(codec: number, input: Buffer): Buffer {
    const out = this.#out;
    out.length = 0;
    if (codec === 0) return input;
    if (codec === 1) return (this.#require("node:zlib") as typeof import("node:zlib")).gunzipSync(input);
    if (codec === 2) this.#snappy(input);
    else if (codec === 3) inflateLz4(input, out);
    else if (codec === 4) out.append((this.#require("fzstd") as typeof import("fzstd")).decompress(input));
    else throw new Error(`its compression, number ${codec}, is unknown`);
    return out.written();
  }

  #snappy(input: Buffer): void {
    const { uncompress } = this.#require("snappyjs") as { uncompress(block: Buffer): Buffer };
    if (!input.subarray(0, SNAPPY_STREAM.length).equals(SNAPPY_STREAM)) return this.#out.append(uncompress(input));
    for (let at = SNAPPY_HEADER_BYTES; at < input.length; at += 4 + input.readUInt32BE(at)) {
      this.#out.append(uncompress(input.subarray(at + 4, at + 4 + input.readUInt32BE(at))));
    }
  }
}
