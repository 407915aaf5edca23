import { isUtf8 } from "node:buffer";
import { BadRecord } from "@cdc/base";
import { type Json, JsonSyntaxError, parse } from "@cdc/values";
import { type Numbered, toControl } from "./control.ts";
import { META_KEY, type Meta, takeMeta } from "./meta.ts";

export interface Change {
  /** The line without `_cdc`. */
  readonly row: Json;
  readonly meta: Meta;
  /** The line's bytes are not this change's: they are a dead letter's, or start with a byte order mark. */
  readonly rewritten?: boolean;
}

export function decodeUtf8(bytes: Buffer): string {
  if (!isUtf8(bytes)) throw new BadRecord("the text is not UTF-8; convert it, as cdc-read file --encoding does");
  return bytes.toString();
}

/** Like `parse`, but where a file has the wrong layout, the error says so. */
export function parseRecord(text: string): Json {
  try {
    return parse(text);
  } catch (cause) {
    if (!(cause instanceof JsonSyntaxError)) throw cause;
    if (/[}\]]\r[{[]/.test(text))
      throw new BadRecord("the lines end in CR alone; convert them with tr '\\r' '\\n'", { cause });
    if (!/^(\[|\[? ?\{|\[? ?\{.*\},)$/.test(text.trim())) throw cause;
    throw new BadRecord(
      "a JSON value goes on past the end of its line; put each row on one line, as cdc-read file does",
      { cause },
    );
  }
}

/** The bytes that a dead letter keeps under `name`, as text or in base64. */
export function keptBytes(members: Json | undefined, name: string): Buffer | undefined {
  if (!(members instanceof Map)) return undefined;
  const text = members.get(name);
  const base64 = members.get(`${name}_base64`);
  return typeof text === "string"
    ? Buffer.from(text)
    : typeof base64 === "string"
      ? Buffer.from(base64, "base64")
      : undefined;
}

/**
 * The general path for reading a line. It returns undefined for a blank one. A dead letter is read as the record that
 * it keeps.
 */
export function parseLine(bytes: Buffer): Change | Numbered | undefined {
  const text = decodeUtf8(bytes);
  // Files that were joined with `cat` have byte order marks in the middle.
  if (text.startsWith("\ufeff")) return rewritten(parseLine(bytes.subarray(3)));
  if (/^[ \t\r]*$/.test(text)) return undefined;
  const row = parseRecord(text);
  const members = row instanceof Map ? row.get(META_KEY) : undefined;
  if (!(members instanceof Map && members.delete("error"))) return toControl(members) ?? { meta: takeMeta(row), row };
  const kept = keptBytes(members, "raw");
  if (members.has("message") || members.has("message_base64") || members.has("tombstone")) {
    throw new BadRecord("this dead letter holds a message that is not decoded yet; read it with cdc-read file");
  }
  if (members.size === 0 && row instanceof Map) row.delete(META_KEY);
  return rewritten(kept === undefined ? { meta: takeMeta(row), row } : parseLine(kept));
}

function rewritten(line: Change | Numbered | undefined): Change | Numbered | undefined {
  return line !== undefined && "row" in line ? { ...line, rewritten: true } : line;
}
