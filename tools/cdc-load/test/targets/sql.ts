// The target of any database that the tests can send SQL to.
import type { Shell } from "../../../../test/support/run.ts";
import type { Target, Values } from "./target.ts";

const quoted = (name: string) => `"${name.replaceAll('"', '""')}"`;
const text = (value: string) => `'${value.replaceAll("'", "''")}'`;

export const flags = (key?: string) => `--create${key ? ` --key ${key}` : ""}`;

export interface SqlTargetOptions {
  readonly shell: Shell;
  /** The command, up to `--table`. */
  readonly load: string;
  /** Runs one or several statements, and gives the rows of the last. Every value is text or null. */
  sql(statements: string): Promise<Values[]>;
  /** The query for the names of all tables. */
  readonly tablesSql: string;
  /** Gives the query for the names of a table's columns, in their order. It gets the table's name as a SQL literal. */
  columnsSql(table: string): string;
  /** The database's own spelling of types that the tests use, such as LARGEINT, DATETIME and DOUBLE. */
  readonly types?: Record<string, string>;
  /** What to select in place of `*`. */
  readonly allColumns?: string;
  /** The tables that hold the jobs' marks, if `tablesSql` does not list them. */
  readonly markTables?: string[];
}

/** The two queries for a database that has `information_schema`. `schema` is a SQL expression. */
export function informationSchema(schema: string): Pick<SqlTargetOptions, "tablesSql" | "columnsSql"> {
  return {
    tablesSql: `SELECT table_name FROM information_schema.tables WHERE table_schema = ${schema}`,
    columnsSql: (table) =>
      `SELECT column_name FROM information_schema.columns WHERE table_schema = ${schema} AND table_name = ${table} ORDER BY ordinal_position`,
  };
}

/** The same value is shown the same, whatever the server. */
function plain(rows: Values[]): Values[] {
  const respell = (value: string) =>
    ({ t: "1", true: "1", f: "0", false: "0" })[value] ?? value.replace(/(?<=:\d\d)(\.000000|\+00)$/, "");
  return rows.map((row) => row.map((value) => (value === null ? null : respell(value))));
}

export function sqlTarget(options: SqlTargetOptions): Target {
  const { shell, load, sql, tablesSql, columnsSql, types = {}, allColumns = "*", markTables = [] } = options;
  const names = async (query: string) => (await sql(query)).flat();
  return {
    shell,
    load,
    flags,
    sql,
    async create(table, columns, key) {
      const respelled = columns.replace(/\b[A-Z]+\b/g, (word) => types[word] ?? word);
      await sql(`CREATE TABLE ${table} (${respelled}${key ? `, PRIMARY KEY (${key})` : ""})`);
    },
    tables: async () => (await names(tablesSql)).filter((name) => !name.startsWith("_cdc")).sort(),
    async read(table) {
      const columns = await names(columnsSql(text(table)));
      return { columns, rows: plain(await sql(`SELECT ${allColumns} FROM ${quoted(table)}`)) };
    },
    async backUp() {
      const tables = await names(tablesSql);
      const all = [...tables.map(quoted), ...markTables];
      for (const [at, table] of all.entries()) await sql(`CREATE TABLE _cdc_copy${at} AS SELECT * FROM ${table}`);
      return async () => {
        for (const [at, table] of all.entries())
          await sql(`DELETE FROM ${table}; INSERT INTO ${table} SELECT * FROM _cdc_copy${at}`);
      };
    },
    async rejectSevens(table) {
      await sql(
        `DROP TABLE ${table}; CREATE TABLE ${table} (id BIGINT PRIMARY KEY, name VARCHAR(20), n INT CHECK (n % 7 <> 0))`,
      );
    },
  };
}
