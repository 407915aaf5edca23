import { BadRecord } from "../../../shared/base/src/errors.ts";
import { KERNEL_OUTPUT as out } from "../../../shared/values/src/json/output.ts";
import { Decoder } from "../src/formats/decoder.ts";
import { Memory } from "../src/formats/memory.ts";
import { blankMessage } from "../src/formats/message.ts";

/** Decodes the messages of one partition in turn, each to its lines or to "BAD: cause". */
export function decoder({ format = "auto", keyColumns = [], keepsMeta = true, quick = true, fromFile = false } = {}) {
  const memory = new Memory();
  const inner = new Decoder({ format, keyColumns, memory }, { keepsMeta, quick, onTypes() {} });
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
  return Object.assign(decode, { memory });
}
