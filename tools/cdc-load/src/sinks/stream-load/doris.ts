import { UsageError } from "@cdc/base";
import type { ColumnType } from "@cdc/schema";
import { backquoted } from "../../table/catalog.ts";
import { fieldsOf } from "./reply.ts";
import { columnFrom, isSortable, typeNamed, typeNameFor } from "./types.ts";
import type { Vendor } from "./vendor.ts";

const SIZES = { timePlaces: 0, stringBytes: 1_048_576 };
const SEQUENCE_COLUMN = "function_column.sequence_col";
const MERGE_ON_WRITE = "enable_unique_key_merge_on_write";

/** Doris cuts an array's elements out of its JSON text. Which of their escapes it undoes differs between versions. */
function asLoaded(type: ColumnType, isElement = false): ColumnType {
  if (type.kind === "array") return { ...type, element: asLoaded(type.element, true) };
  if (!isElement) return type;
  if (type.kind === "json") return { kind: "unsupported" };
  return type.kind === "text" ? { ...type, refusesEscapes: true } : type;
}

/** `sequence` is the column of `--sequence`. */
export function dorisWith(sequence: string | undefined): Vendor {
  return {
    server: "Doris",
    dialect: { format: "json", jsonAsText: true, deleteField: "__DORIS_DELETE_SIGN__" },

    async describe({ table, query }) {
      const described = await query(`DESC ${table}`);
      const columns = described.map((row) =>
        columnFrom(row, String(row.Type), asLoaded(typeNamed(String(row.Type), SIZES))),
      );
      const definition = String((await query(`SHOW CREATE TABLE ${table}`))[0]["Create Table"]);
      const properties = new Map(
        [...definition.matchAll(/^"(.*)" = "(.*)",?$/gm)].map(([, name, value]) => [name, value]),
      );
      const hasHiddenSequence = properties.has("function_column.sequence_type");
      const mapped = properties.get(SEQUENCE_COLUMN);
      if (hasHiddenSequence && mapped === undefined && sequence === undefined)
        throw new UsageError(
          `${table} orders its rows by a sequence value; name the column that holds it with --sequence`,
        );
      if (sequence !== undefined && !hasHiddenSequence && mapped?.toLowerCase() !== sequence.toLowerCase())
        throw new UsageError(
          `${table} has ${mapped ? `the sequence column ${mapped}` : "no sequence column"}; leave --sequence out`,
        );
      if (!/^UNIQUE KEY ?\(/m.test(definition)) return { columns, key: [] };
      const key = described.flatMap(({ Field, Key }) => (String(Key) === "true" ? [String(Field)] : []));
      const wholeOnly = properties.get(MERGE_ON_WRITE) !== "true";
      return { columns, key, wholeOnly, sequence: mapped ?? sequence, needsSequence: hasHiddenSequence && !mapped };
    },

    typeFor(type, isKey) {
      const typeName = typeNameFor(type, { datetime: "DATETIME(6)", text: isKey ? "VARCHAR(65533)" : "STRING" });
      return { typeName, type: typeNamed(typeName, SIZES) };
    },

    keyType: (type) => (isSortable(type) ? type : undefined),

    keyed(key) {
      const names = key.map(backquoted).join(", ");
      return {
        model: `UNIQUE KEY (${names})\nDISTRIBUTED BY HASH (${names}) BUCKETS AUTO`,
        properties: [`${MERGE_ON_WRITE}=true`, ...(sequence === undefined ? [] : [`${SEQUENCE_COLUMN}=${sequence}`])],
      };
    },

    unkeyed: (first) => `DUPLICATE KEY (${backquoted(first)})\nDISTRIBUTED BY RANDOM BUCKETS AUTO`,

    headers({ action, columns }, schema) {
      const listed = columns.find((name) => name.toLowerCase() === schema.sequence?.toLowerCase());
      // Strict mode would refuse a key that is new. The values are checked already, so it has nothing else to find.
      const partial = { partial_columns: "true", strict_mode: "false", partial_update_new_key_behavior: "APPEND" };
      return {
        read_json_by_line: "true",
        num_as_string: "true",
        // Group commit drops the label.
        group_commit: "off_mode",
        ...(action === "append" || action === "upsert" ? {} : partial),
        ...(sequence !== undefined && listed !== undefined ? { [SEQUENCE_COLUMN]: listed } : {}),
      };
    },

    async rollBackEmpty(frontends, { label, database, table }) {
      const api = `/api/${encodeURIComponent(database)}`;
      const body = Buffer.alloc(0);
      const headers = { label, two_phase_commit: "true", group_commit: "off_mode", timeout: "60" };
      const reply = await frontends.send(`${api}/${encodeURIComponent(table)}/_stream_load`, {
        method: "PUT",
        headers,
        body,
      });
      // The id has 64 bits. Rounded to a double, it could name another client's transaction.
      const id = /"TxnId"\s*:\s*(\d+)/.exec(reply.text)?.[1];
      if (fieldsOf(reply).Status !== "Success" || id === undefined) return;
      const abort = { txn_id: id, txn_operation: "abort" };
      await frontends.send(`${api}/_stream_load_2pc`, { method: "PUT", headers: abort, body });
    },
  };
}
