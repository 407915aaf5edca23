// InnoDB carries out a foreign key's actions itself, so the binlog has the parent's change and not the children's.
import type { CdcError } from "@cdc/base";
import { errnoOf, literal, type MySql, quotedName, Tokens } from "@cdc/mysql";
import { fullName, type TableName } from "@cdc/sql";
import type { Catalog } from "./catalog.ts";

/** The table is gone, or the account may not read all of it. */
const NOT_SHOWN = [1049, 1142, 1146];

interface ForeignKey {
  readonly columns: readonly string[];
  readonly parent: TableName;
  readonly referenced: readonly string[];
  readonly onDelete: string | undefined;
  readonly onUpdate: string | undefined;
}

/** The changes to a table that reach a chosen one, over one foreign key or several. */
export interface Cascade {
  readonly child: string;
  deletes: boolean;
  /** The columns whose updates cascade, in lower case. */
  readonly columns: Set<string>;
}

function foreignKeysIn(create: string, schema: string, catalog: Catalog): ForeignKey[] {
  const tokens = Tokens.of(create, true);
  while (!tokens.isAtEnd && tokens.word !== "(") tokens.skip();
  return (tokens.bracket() ?? []).flatMap((item) => {
    if (item.take("constraint")) item.skip();
    if (!item.take("foreign key")) return [];
    const names = (): string[] => item.bracket()?.map((name) => name.text().toLowerCase()) ?? [];
    const action = (): string | undefined => {
      item.take("restrict", "no action");
      return item.take("cascade", "set null", "set default");
    };
    const columns = names();
    item.take("references");
    const parent = catalog.nameIn(item, schema);
    const referenced = names();
    const onDelete = item.take("on delete") && action();
    const onUpdate = item.take("on update") && action();
    return [{ columns, parent, referenced, onDelete, onUpdate }];
  });
}

/** Reads each table's foreign keys once. MariaDB's catalog hides their actions from an account that may only SELECT. */
function foreignKeyReader(database: MySql, catalog: Catalog): (table: TableName) => Promise<ForeignKey[]> {
  const childrenBySchema = new Map<string, Set<string | null>>();
  const read = new Map<string, ForeignKey[]>();
  const childrenIn = async (schema: string): Promise<Set<string | null>> => {
    const rows = await database.query(`SELECT TABLE_NAME FROM information_schema.KEY_COLUMN_USAGE
      WHERE TABLE_SCHEMA = ${literal(schema)} AND REFERENCED_TABLE_NAME IS NOT NULL`);
    return new Set(rows.flat());
  };
  const show = async (table: TableName): Promise<ForeignKey[]> => {
    const rows = await database
      .query(`SHOW CREATE TABLE ${quotedName(table)}`)
      .catch((thrown: CdcError) => (NOT_SHOWN.includes(errnoOf(thrown.cause) ?? 0) ? [] : Promise.reject(thrown)));
    return foreignKeysIn(rows[0]?.[1] ?? "", table.schema, catalog);
  };
  return async (table) => {
    const children = childrenBySchema.get(table.schema) ?? (await childrenIn(table.schema));
    childrenBySchema.set(table.schema, children);
    const keys = read.get(fullName(table)) ?? (children.has(table.bare) ? await show(table) : []);
    read.set(fullName(table), keys);
    return keys;
  };
}

/** Returns the cascades that reach the chosen tables, by the name of the table whose change starts them. */
export async function findCascades(
  database: MySql,
  catalog: Catalog,
  chosen: readonly TableName[],
): Promise<Map<string, Cascade[]>> {
  const foreignKeysOf = foreignKeyReader(database, catalog);
  const all = new Map<string, Cascade[]>();
  for (const child of chosen) {
    const reaching = new Map<string, Cascade>();
    // A table is visited again whenever more of its changes turn out to matter.
    const queue = [child];
    for (const table of queue) {
      const own = table === child ? undefined : reaching.get(fullName(table));
      for (const { columns, parent, referenced, onDelete, onUpdate } of await foreignKeysOf(table)) {
        const updateMatters = own === undefined || columns.some((column) => own.columns.has(column));
        const deletes = onDelete === "cascade" ? (own?.deletes ?? true) : onDelete !== undefined && updateMatters;
        const updated = onUpdate !== undefined && updateMatters ? referenced : [];
        const cascade = reaching.get(fullName(parent)) ?? {
          child: fullName(child),
          deletes: false,
          columns: new Set(),
        };
        if ((cascade.deletes || !deletes) && updated.every((column) => cascade.columns.has(column))) continue;
        cascade.deletes ||= deletes;
        for (const column of updated) cascade.columns.add(column);
        reaching.set(fullName(parent), cascade);
        queue.push(parent);
      }
    }
    for (const [name, cascade] of reaching) all.set(name, [...(all.get(name) ?? []), cascade]);
  }
  return all;
}
