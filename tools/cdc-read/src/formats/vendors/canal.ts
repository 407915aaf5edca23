// Canal's flat messages, and the shorter ones that Flink and Flink CDC write in that format.
import { BadRecord, quote } from "@cdc/base";
import type { Json, JsonObject } from "@cdc/values";
import { type Context, type Decoded, member, textMember } from "../change.ts";
import { keyed, replacement, rowOf, TRUNCATE, tableIn, type VendorFormat, whole } from "./format.ts";

const MEMBERS = new Set("data old type database table pkNames ts es".split(" "));
const BINARY_TYPE =
  /^((var)?binary|(tiny|medium|long)?blob|geom(etry)?(collection)?|(multi)?(point|linestring|polygon))\b/i;
/** JDBC's number for the type that Canal gives to all binary columns. */
const BLOB = 2004;

/** Flink's messages have no `isDdl`. */
function isFlinks(message: JsonObject): boolean {
  const data = message.get("data");
  if (!/^(INSERT|UPDATE|DELETE)$/.test(textMember(message, "type") ?? "")) return false;
  if (!Array.isArray(data) || data.length === 0 || !data.every((row) => row instanceof Map)) return false;
  return (
    ["database", "table", "pkNames"].every((name) => message.has(name)) ||
    [...message.keys()].every((name) => MEMBERS.has(name))
  );
}

function binaryColumns(message: JsonObject): string[] {
  const types = message.get("mysqlType") ?? message.get("sqlType");
  if (!(types instanceof Map)) return [];
  return [...types].flatMap(([name, type]) =>
    (typeof type === "string" ? BINARY_TYPE.test(type) : type === BLOB) ? [name] : [],
  );
}

/** Canal writes each byte as the character of that number. A line holds bytes as base64. */
function withBase64(given: JsonObject, columns: readonly string[]): JsonObject {
  const row = new Map(given);
  for (const column of columns) {
    const text = row.get(column);
    if (typeof text !== "string") continue;
    if (/[\u0100-\uffff]/.test(text))
      throw new BadRecord(
        `the binary column ${quote(column)} holds a character that stands for no byte; read such messages with --format json`,
      );
    row.set(column, Buffer.from(text, "latin1").toString("base64"));
  }
  return row;
}

/**
 * Canal's `old` holds only the columns that changed. Flink CDC's is the whole row, which shows by its key, and it may
 * leave nulls out.
 */
function updateOf(message: JsonObject, row: JsonObject, old: JsonObject | undefined, context: Context): Decoded[] {
  if (message.has("isDdl")) return replacement(new Map([...row, ...(old ?? [])]), row, context);
  if (old === undefined) return [whole("upsert", row, context)];
  const keyNames = member(message, "pkNames");
  const isWhole = Array.isArray(keyNames) && keyNames.some((name) => old.get(String(name)) === row.get(String(name)));
  return replacement(isWhole ? old : new Map([...row, ...old]), row, context);
}

export const canal: VendorFormat = {
  name: "canal",
  recognises(message, isNamed) {
    if (!message.has("type") || !message.has("data")) return false;
    if (typeof message.get("isDdl") === "boolean" && message.has("database")) return true;
    return isNamed ? Array.isArray(message.get("data")) : isFlinks(message);
  },
  decode(message, given) {
    const type = String(message.get("type")).toLowerCase();
    const data = message.get("data");
    const about = { table: tableIn(message), ts: message.get("es") ?? undefined };
    if (type === "truncate") return [{ ...TRUNCATE, ...about }];
    if (message.get("isDdl") === true || (data === null && !/^(insert|update|delete)$/.test(type))) return [];
    // Alibaba's hosted services call a snapshot's rows INIT.
    if (!/^(init|insert|update|delete)$/.test(type))
      throw new BadRecord(`the message's type ${quote(type)} is none of Canal's`);
    if (!Array.isArray(data)) throw new BadRecord("the message's data is not a list of rows");
    const context = keyed(given, message.get("pkNames"));
    const binary = binaryColumns(message);
    const types = binary.length > 0 ? new Map<string, Json>(binary.map((name) => [name, "bytes"])) : undefined;
    const olds = message.get("old");
    const changesAt = (item: Json, at: number): Decoded[] => {
      const row = withBase64(rowOf(item, "data"), binary);
      if (type !== "update") return [whole(type === "delete" ? type : "insert", row, context)];
      const old = (Array.isArray(olds) ? olds[at] : olds) ?? undefined;
      return updateOf(message, row, old === undefined ? old : withBase64(rowOf(old, "old"), binary), context);
    };
    return data.flatMap(changesAt).map((change) => ({ ...change, ...about, types }));
  },
};
