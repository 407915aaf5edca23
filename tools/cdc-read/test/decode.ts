import { BadRecord } from "../../../shared/base/src/errors.ts";
import { KERNEL_OUTPUT as out } from "../../../shared/values/src/json/output.ts";
import { Decoder } from "../src/formats/decoder.ts";
import { blankMessage } from "../src/formats/message.ts";
import { DecoderState } from "../src/formats/state.ts";

/** Decodes the messages of one partition in turn, each to its lines or to "BAD: cause". */
export function decoder({
  format = "auto",
  keyColumns = [],
  keepsMeta = true,
  fastPath = true,
  fromFile = false,
} = {}) {
  const state = new DecoderState();
  const inner = new Decoder({ format, keyColumns, state }, { keepsMeta, fastPath, onTypes() {} });
  const message = blankMessage(fromFile ? { kind: "file", name: "f" } : { kind: "kafka", topic: "t", partition: 0 });
  const decode = (value: unknown, key: unknown = null): string => {
    const [valueBytes, keyBytes] = [value, key].map((part) =>
      Buffer.from(part === null ? "" : typeof part === "string" ? part : JSON.stringify(part)),
    );
    const bytes = Buffer.concat([keyBytes, valueBytes]);
    Object.assign(message, {
      bytes,
      keyStart: key === null ? -1 : 0,
      keyEnd: keyBytes.length,
      start: value === null ? -1 : keyBytes.length,
      end: value === null ? -1 : bytes.length,
    });
    message.offset++;
    out.clear();
    try {
      inner.decode(message);
      return out.written().toString();
    } catch (thrown) {
      if (thrown instanceof BadRecord) return `BAD: ${thrown.message}`;
      throw thrown;
    }
  };
  return Object.assign(decode, { state });
}
