import { integerType } from "@cdc/schema";
import { backquoted } from "../../table/catalog.ts";
import type { TableSchema } from "../../table/schema.ts";
import { fieldsOf } from "./reply.ts";
import { columnFrom, isSortable, typeNamed, typeNameFor } from "./types.ts";
import type { Row, Vendor } from "./vendor.ts";

const STRING_BYTES = 65_533;
const BIGINT_DIGITS = 18;
const LONGEST_VARCHAR = 1_048_576;

/** DATETIME keeps microseconds from 3.3.5 on; earlier versions cut them. */
function timePlacesOf(version: string): number {
  const [major, minor, patch] = (/^(\d+)\.(\d+)\.(\d+)/.exec(version) ?? []).slice(1).map(Number);
  return major * 1e6 + minor * 1e3 + patch < 3_003_005 ? 0 : 6;
}

/** What the server says of a table. All but `rows` may be empty. */
interface Answers {
  /** From `information_schema.COLUMNS`. */
  readonly rows: readonly Row[];
  /** From DESC. */
  readonly description: readonly Row[];
  /** From SHOW CREATE TABLE. */
  readonly definition: string;
  /** From `information_schema.tables_config`. */
  readonly config: Row | undefined;
}

function namesIn(list: Row[string]): string[] {
  return [...String(list).matchAll(/`([^`]+)`/g)].map(([, name]) => name);
}

function schemaFrom({ rows, description, definition, config }: Answers, timePlaces: number): TableSchema {
  const numbered = /^ *`(.+?)` \S+ NOT NULL AUTO_INCREMENT /m.exec(definition)?.[1];
  const sorted = rows.toSorted((a, b) => Number(a.ORDINAL_POSITION) - Number(b.ORDINAL_POSITION));
  const columns = sorted.map((row) => {
    // The catalog speaks MySQL's dialect, in which BOOLEAN is `tinyint(1)` and LARGEINT an unsigned `bigint`.
    const typeName = String(row.COLUMN_TYPE)
      .replace(/^tinyint\(1\)$/, "boolean")
      .replace(/^bigint.* unsigned$/, "largeint");
    // In old versions only DESC shows NULL and DEFAULT.
    const described = description.find(({ Field }) => Field === row.COLUMN_NAME);
    const merged = {
      Field: row.COLUMN_NAME,
      Null: described?.Null ?? row.IS_NULLABLE,
      Default: described?.Default ?? row.COLUMN_DEFAULT,
      Extra: [
        described?.Extra,
        row.EXTRA,
        row.GENERATION_EXPRESSION ? "generated" : "",
        row.COLUMN_NAME === numbered ? "auto_increment" : "",
      ].join(),
    };
    return columnFrom(merged, typeName, typeNamed(typeName, { timePlaces, stringBytes: STRING_BYTES }));
  });
  const marked = sorted.filter((row) => row.COLUMN_KEY);
  const model = String(config?.TABLE_MODEL ?? marked[0]?.COLUMN_KEY);
  // Shared-data clusters of 3.1 mark no column as a key.
  const listed = namesIn(config?.PRIMARY_KEY);
  const key = listed.length > 0 ? listed : marked.map((row) => String(row.COLUMN_NAME));
  if (model.startsWith("UN")) return { columns, key, replaceOnly: true };
  if (!model.startsWith("PRI")) return { columns, key: [] };
  return { columns, key, sortedBy: namesIn(config?.SORT_KEY).filter((name) => !key.includes(name)) };
}

export const STARROCKS: Vendor = {
  server: "StarRocks",
  dialect: { format: "json", jsonAsText: false, deleteField: "__op" },

  async describe({ columns, table, about, optional }) {
    const [config] = await optional(about("tables_config"));
    const [server] = await optional("SELECT current_version() AS version");
    const description = await optional(`DESC ${table}`);
    const [shown] = await optional(`SHOW CREATE TABLE ${table}`);
    const definition = String(shown?.["Create Table"] ?? "");
    return schemaFrom({ rows: columns, description, definition, config }, timePlacesOf(String(server?.version)));
  },

  typeFor(type, isKey) {
    const typeName = typeNameFor(type, {
      datetime: "DATETIME",
      text: `VARCHAR(${isKey ? STRING_BYTES : LONGEST_VARCHAR})`,
    });
    return { typeName, type: typeNamed(typeName, { timePlaces: 6, stringBytes: STRING_BYTES }) };
  },

  keyType(type) {
    if (type.kind !== "decimal") return isSortable(type) ? type : undefined;
    return type.scale === 0 ? integerType(type.precision <= BIGINT_DIGITS ? 64 : 128) : undefined;
  },

  keyed(key) {
    const names = key.map(backquoted).join(", ");
    return { model: `PRIMARY KEY (${names})\nDISTRIBUTED BY HASH (${names})`, properties: [] };
  },

  unkeyed: (first) => `DUPLICATE KEY (${backquoted(first)})\nDISTRIBUTED BY RANDOM`,

  headers: ({ action }) => ({
    ignore_json_size: "true",
    ...(action === "partial" || action === "update" ? { partial_update: "true" } : {}),
  }),

  async rollBackEmpty(frontends, { label, database, table }) {
    const request = {
      method: "POST",
      headers: { label, db: database, table, timeout: "60" },
      body: Buffer.alloc(0),
    } as const;
    if (fieldsOf(await frontends.send("/api/transaction/begin", request)).Status === "OK")
      await frontends.send("/api/transaction/rollback", request);
  },
};
