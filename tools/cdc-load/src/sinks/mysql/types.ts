import { MYSQL_INTEGERS, mysqlType } from "@cdc/mysql";
import { bitsFor, type ColumnType } from "@cdc/schema";
import type { Column } from "../../table/schema.ts";

export type Row = Readonly<Record<string, string | number | null>>;

const MAX_PRECISION = 65;
const MAX_SCALE = 30;
/** Three such columns fit in a key, at four bytes to a character. */
const KEY_LENGTH = 255;
const MAX_VARCHAR = 2000;

/** MariaDB shows a default as SQL. MySQL shows a constant bare, and marks an expression in EXTRA. */
function defaultOf({ COLUMN_DEFAULT: shown, EXTRA, COLUMN_TYPE }: Row, isMariaDb: boolean): Column["default"] {
  if (shown === null || (isMariaDb && shown === "NULL")) return undefined;
  const text = String(shown);
  const isOwnSpelling = /^(bit|timestamp)/.test(String(COLUMN_TYPE)) || /^current_timestamp/i.test(text);
  if (isOwnSpelling || /DEFAULT_GENERATED/.test(String(EXTRA))) return { kind: "server" };
  if (!isMariaDb) return { kind: "text", text };
  const [, quoted, number] = /^(?:'((?:[^'\\?]|'')*)'|(-?[\d.]+))$/.exec(text) ?? [];
  return (quoted ?? number) === undefined
    ? { kind: "server" }
    : { kind: "text", text: number ?? quoted.replaceAll("''", "'") };
}

/** From a row of `information_schema.COLUMNS`. MariaDB's JSON is text with a check, which `isJson` says it has. */
export function columnFrom(row: Row, isMariaDb: boolean, isJson: boolean): Column {
  const serial = /auto_increment/.test(String(row.EXTRA));
  return {
    name: String(row.COLUMN_NAME),
    typeName: isJson ? "json" : String(row.COLUMN_TYPE),
    type: isJson ? { kind: "json" } : mysqlType(String(row.COLUMN_TYPE)),
    nullable: row.IS_NULLABLE === "YES",
    default: serial ? { kind: "server" } : defaultOf(row, isMariaDb),
    generated: /(VIRTUAL|STORED) GENERATED/.test(String(row.EXTRA)),
    serial,
  };
}

/** TIMESTAMP ends in 2038, so an instant becomes a wall clock. */
function nameFor(type: ColumnType, isKey: boolean): string {
  switch (type.kind) {
    case "boolean":
      return "tinyint(1)";
    case "integer":
      return [...MYSQL_INTEGERS].find(([, bits]) => bits === bitsFor(type))?.[0] ?? "decimal(39,0)";
    case "decimal":
      return type.precision > MAX_PRECISION || type.scale > MAX_SCALE
        ? "longtext"
        : `decimal(${type.precision},${type.scale})`;
    case "float":
      return type.bits === 32 ? "float" : "double";
    case "date":
    case "json":
      return type.kind;
    case "datetime":
    case "instant":
      return "datetime(6)";
    case "bytes":
      return isKey ? `varbinary(${KEY_LENGTH})` : "longblob";
    default: {
      const length = (type.kind === "text" ? type.maxCharacters : undefined) ?? (isKey ? KEY_LENGTH : Infinity);
      return length <= MAX_VARCHAR ? `varchar(${length})` : "longtext";
    }
  }
}

export function typeFor(wanted: ColumnType, isKey: boolean): Pick<Column, "type" | "typeName"> {
  const typeName = nameFor(wanted, isKey);
  return { typeName, type: mysqlType(typeName) };
}
