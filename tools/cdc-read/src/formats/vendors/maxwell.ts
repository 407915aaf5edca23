import { textMember } from "../change.ts";
import { keyed, replacement, rowOf, tableIn, type VendorFormat, whole } from "./format.ts";

const ROW_TYPE = /^(insert|update|delete|bootstrap-(insert|start|complete))$/;
const DDL_TYPE = /^(table|database)-(create|alter|drop)$/;

export const maxwell: VendorFormat = {
  name: "maxwell",
  recognises(message) {
    const type = textMember(message, "type") ?? "";
    if (textMember(message, "database") === undefined || !Number.isInteger(message.get("ts"))) return false;
    return DDL_TYPE.test(type)
      ? message.has("sql")
      : ROW_TYPE.test(type) && message.has("table") && message.get("data") instanceof Map;
  },
  decode(message, given) {
    const type = String(message.get("type")).replace("bootstrap-insert", "insert");
    if (type.includes("-")) return [];
    // Its Kafka key names the columns as `pk.NAME`.
    const inKey = [...(given.key?.keys() ?? [])].flatMap((name) => /^pk\.(.+)/s.exec(name)?.[1] ?? []);
    const row = rowOf(message.get("data"), "data");
    const spelled = inKey.map(
      (name) => [...row.keys()].find((column) => column.toLowerCase() === name.toLowerCase()) ?? name,
    );
    const context = keyed(given, message.get("primary_key_columns") ?? spelled);
    const about = { table: tableIn(message), ts: 1000 * Number(message.get("ts")) };
    // `old` holds only the columns that changed.
    const changes =
      type === "insert" || type === "delete"
        ? [whole(type, row, context)]
        : replacement(new Map([...row, ...rowOf(message.get("old") ?? new Map(), "old")]), row, context);
    return changes.map((change) => ({ ...change, ...about }));
  },
};
