// Builds the readers of a table's columns, from a table map and the catalog.

import {
  binlogReader,
  type LoggedColumn,
  type LoggedTable,
  type MySql,
  readUtf8,
  type TableMap,
  typeNameOf,
} from "@cdc/mysql";
import { fullName } from "@cdc/sql";
import type { Catalog } from "./catalog.ts";
import { layoutOf } from "./layout.ts";

/** Returns the cause if the table's rows cannot be read. */
export async function tableOf(map: TableMap, catalog: Catalog, database: MySql): Promise<LoggedTable | string> {
  const name = fullName(map);
  const definition = await layoutOf(map, catalog, database);
  if (definition === undefined)
    return `the columns of ${name} are not known for this place, as it was altered or dropped since, or the account may not read it; start a new job, and set binlog_row_metadata = FULL so that the binlog names them`;
  const all = [...definition.columns, ...definition.hidden];
  const logged: LoggedColumn[] = [];
  for (const [at, column] of all.entries()) {
    const { charset, choices } = column;
    const readText = charset === undefined || choices ? readUtf8 : await database.charsets.reader(charset);
    const keepsZero = database.options.keepsZero || definition.key.includes(column.name);
    const metadata = map.metadata[at];
    const read = binlogReader(map.codes[at], metadata, column, { keepsZero, readText });
    if (read === undefined)
      return `the column "${column.name}" of ${name} is stored in a form that cannot be read (${map.codes[at]}); if the table is old, rebuild it with ALTER TABLE ... FORCE`;
    const size =
      metadata.precision === undefined
        ? (metadata.bits ?? metadata.decimals)
        : `${metadata.precision},${metadata.decimals}`;
    logged.push({ name: column.name, type: typeNameOf(column, size?.toString()), read });
  }
  const columns = logged.slice(0, definition.columns.length);
  return { name, columns, logged, key: definition.key, rowEnd: all.findIndex(({ isRowEnd }) => isRowEnd) };
}
