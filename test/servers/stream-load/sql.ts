// The FE's MySQL port: the catalog, simple DDL, and whole-table SELECTs. Any other statement is an error.
import { createHash } from "node:crypto";
import type { Server } from "node:net";
import mysql from "mysql2";
import { type Catalog, Database } from "./database.ts";
import { type Column, parseColumns, type Row, Table, unquote } from "./table.ts";

const NAME = "(`(?:[^`]|``)+`|\\w+)";
const TABLE = `(?:${NAME}\\.)?${NAME}`;
const TEXT = "'((?:[^'\\\\]|\\\\.)*)'";
const MYSQL_TYPES = {
  boolean: "tinyint(1)",
  tinyint: "tinyint(4)",
  smallint: "smallint(6)",
  int: "int(11)",
  bigint: "bigint(20)",
  largeint: "bigint(20) unsigned",
};

type Result = { names: string[]; rows: Row[] } | undefined;

function resultOf(names: string, rows: unknown[][], separator = " "): Result {
  return {
    names: names.split(separator),
    rows: rows.map((row) => row.map((value) => (value === null ? null : String(value)))),
  };
}

function aboutTable(view: string, table: Table | undefined): Result {
  if (/tables_config/i.test(view)) {
    const listed = (names: string[]): string => names.map((name) => `\`${name}\``).join(", ");
    const rows = table && [[table.model, table.model === "DUP_KEYS" ? "" : listed(table.key), listed(table.sortKey)]];
    return resultOf("TABLE_MODEL PRIMARY_KEY SORT_KEY", rows ?? []);
  }
  const rows = (table?.columns ?? []).map(({ name, type, nullable, default: fallback, expression }, at) => {
    const mark = table.key.includes(name) ? table.model.slice(0, 3) : "";
    return [name, at + 1, fallback, nullable ? "YES" : "NO", MYSQL_TYPES[type] ?? type, mark, "", expression ?? null];
  });
  return resultOf(
    "COLUMN_NAME ORDINAL_POSITION COLUMN_DEFAULT IS_NULLABLE COLUMN_TYPE COLUMN_KEY EXTRA GENERATION_EXPRESSION",
    rows,
  );
}

/** StarRocks does not show AUTO_INCREMENT here. */
function extraOf(column: Column, isDoris: boolean): string {
  if (!isDoris) return column.computesDefault ? "DEFAULT_GENERATED" : "";
  if (column.autoIncrement) return "AUTO_INCREMENT";
  return column.expression === undefined ? "" : "NONE,STORED GENERATED";
}

function lineOf({ name, type, nullable, autoIncrement, comment }: Column): string {
  return `  \`${name}\` ${type} ${nullable ? "" : "NOT "}NULL ${autoIncrement ? "AUTO_INCREMENT " : ""}COMMENT "${comment}"`;
}

function definitionOf(name: string, { columns, model, key, properties }: Table): string {
  const kind = { DUP_KEYS: "DUPLICATE", UNIQUE_KEYS: "UNIQUE", AGG_KEYS: "AGGREGATE", PRIMARY_KEYS: "PRIMARY" }[model];
  const listed = [["replication_allocation", "tag.location.default: 3"], ...properties].map(
    ([key, value]) => `"${key}" = "${value}"`,
  );
  const list = columns.map(lineOf).join(",\n");
  return `CREATE TABLE ${name} (\n${list}\n) ENGINE=OLAP\n${kind} KEY(\`${key.join("`, `")}\`)\nPROPERTIES (\n${listed.join(",\n")}\n);`;
}

export function execute(catalog: Catalog, session: { database?: string }, statement: string): Result {
  const sql = statement
    .replace(/^\s*--.*$/gm, "")
    .trim()
    .replace(/;$/, "");
  const database = (name = session.database): Database => {
    const found = catalog.databases.get(unquote(name ?? ""));
    if (found === undefined) throw new Error(`Unknown database '${name}'`);
    return found;
  };
  const table = (owner: string | undefined, name: string): Table => {
    const found = database(owner).tables.get(unquote(name));
    if (found === undefined) throw new Error(`Unknown table '${name}'`);
    return found;
  };
  const idleTable = (owner: string | undefined, name: string): Table => {
    const found = table(owner, name);
    if (!found.isChanging()) return found;
    throw new Error(
      catalog.isDoris
        ? `errCode = 2, detailMessage = Table[${unquote(name)}]'s state(SCHEMA_CHANGE) is not NORMAL. Do not allow doing ALTER ops`
        : `A schema change operation is in progress on the table "${unquote(name)}". Please wait until the current operation completes.`,
    );
  };
  const unescaped = (text: string): string => text.replace(/\\(.)/g, "$1");
  const handlers: Record<string, (...parts: string[]) => Result> = {
    [`CREATE DATABASE (?:IF NOT EXISTS )?${NAME}`]: (name) =>
      void catalog.databases.set(unquote(name), catalog.databases.get(unquote(name)) ?? new Database(catalog.isDoris)),
    [`DROP DATABASE ${NAME}`]: (name) => void catalog.databases.delete(unquote(name)),
    [`SHOW TABLES FROM ${NAME}`]: (name) =>
      resultOf(
        "Tables",
        [...database(name).tables.keys()].map((found) => [found]),
      ),
    [`USE ${NAME}`]: (name) => void Object.assign(session, database(name) && { database: name }),
    [`CREATE TABLE (?:IF NOT EXISTS )?${TABLE}\\s*\\((.*)`]: (owner, name, rest) =>
      void database(owner).tables.set(
        unquote(name),
        database(owner).tables.get(unquote(name)) ?? new Table(rest, catalog.isDoris),
      ),
    [`ALTER TABLE ${TABLE} ADD COLUMN \\((.*)`]: (owner, name, rest) =>
      void idleTable(owner, name).addColumns(parseColumns(rest, catalog.isDoris)[0]),
    [`SHOW CREATE TABLE ${TABLE}`]: (owner, name) =>
      resultOf("Table,Create Table", [[name, definitionOf(name, table(owner, name))]], ","),
    [`DROP TABLE ${TABLE}`]: (owner, name) => void database(owner).tables.delete(unquote(name)),
    [`TRUNCATE TABLE ${TABLE}`]: (owner, name) => void idleTable(owner, name).rows.clear(),
    [`DESC ${TABLE}`](owner, name) {
      const { columns, key } = table(owner, name);
      const rows = columns.map((column) => [
        column.name,
        catalog.isDoris ? column.type.toUpperCase().replace(",", ", ") : column.type,
        (catalog.isDoris ? ["No", "Yes"] : ["NO", "YES"])[Number(column.nullable)],
        key.includes(column.name),
        column.default,
        extraOf(column, catalog.isDoris),
      ]);
      return resultOf("Field Type Null Key Default Extra", rows);
    },
    [`SELECT \\* FROM information_schema\\.(COLUMNS|tables_config) WHERE TABLE_SCHEMA = ${TEXT} AND TABLE_NAME = ${TEXT}`]:
      (view, owner, name) => aboutTable(view, catalog.databases.get(unescaped(owner))?.tables.get(unescaped(name))),
    "SELECT current_version\\(\\)(?: AS (\\w+))?": (alias = "current_version()") =>
      resultOf(alias, [[catalog.version]]),
    "SELECT @@version_comment.*": () => resultOf("@@version_comment", [["StarRocks simulator"]]),
    [`SELECT COUNT\\(\\*\\) FROM ${TABLE}`]: (owner, name) => resultOf("count(*)", [[table(owner, name).rows.size]]),
    [`SELECT \\* FROM ${TABLE}(?: LIMIT (\\d+))?`](owner, name, limit = "Infinity") {
      const { columns, rows } = table(owner, name);
      return {
        names: columns.map((column) => column.name),
        rows: [...rows.values()].slice(0, Number(limit)).map((row) => JSON.parse(row)),
      };
    },
  };
  for (const [pattern, handler] of Object.entries(handlers)) {
    const match = new RegExp(`^${pattern}$`, "is").exec(sql);
    if (match !== null) return handler(...match.slice(1));
  }
  throw new Error(`the simulator does not run this statement: ${sql.slice(0, 80)}`);
}

function nativeToken(password: string, salt: Buffer): Buffer {
  const sha1 = (...parts: (string | Buffer)[]): Buffer =>
    parts.reduce((hash, part) => hash.update(part), createHash("sha1")).digest();
  const mask = sha1(salt, sha1(sha1(password)));
  return password === "" ? Buffer.alloc(0) : Buffer.from(sha1(password).map((byte, at) => byte ^ mask[at]));
}

const VAR_STRING = 253;
const UTF8MB4 = 45;
/** Long passwords, long flags, a database at login, protocol 4.1, transactions, and the salted login. */
const CAPABILITIES = 0x1 | 0x4 | 0x8 | 0x200 | 0x2000 | 0x8000;

export function sqlServer(catalog: Catalog): Server {
  const server = mysql.createServer((connection) => {
    const session = { database: undefined };
    connection.on("error", () => {});
    connection.serverHandshake({
      protocolVersion: 10,
      serverVersion: "8.0.33",
      connectionId: 1,
      statusFlags: 2,
      characterSet: UTF8MB4,
      capabilityFlags: CAPABILITIES,
      authCallback({ user, database, authToken, authPluginData1, authPluginData2 }, done) {
        const expected = nativeToken(
          catalog.password,
          Buffer.concat([authPluginData1, authPluginData2.subarray(0, 12)]),
        );
        session.database = database || undefined;
        done(
          null,
          user === catalog.user && expected.equals(authToken)
            ? undefined
            : { code: 1045, message: `Access denied for user '${user}'` },
        );
        connection.sequenceId = 0;
      },
    });
    const answer = (sql: string): void => {
      connection.sequenceId = 1;
      try {
        const result = execute(catalog, session, sql);
        const text = {
          catalog: "def",
          schema: "",
          table: "",
          orgTable: "",
          characterSet: UTF8MB4,
          columnLength: 255,
          columnType: VAR_STRING,
          flags: 0,
          decimals: 0,
        };
        if (result === undefined) connection.writeOk();
        else {
          connection.writeColumns(result.names.map((name) => ({ ...text, name, orgName: name })));
          for (const row of result.rows) connection.writeTextRow(row);
          connection.writeEof();
        }
      } catch (thrown) {
        connection.writeError({ code: 1064, message: thrown.message });
      }
      connection.sequenceId = 0;
    };
    connection.on("query", answer).on("init_db", (name: string) => answer(`USE \`${name}\``));
  });
  return server._server;
}
