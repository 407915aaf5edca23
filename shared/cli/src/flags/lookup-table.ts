import type { Environment } from "@cdc/base";
import { DuckdbTable } from "@cdc/duckdb";
import { MYSQL, MySql } from "@cdc/mysql";
import { POSTGRES, Postgres } from "@cdc/postgres";
import { type DatabaseTable, SqlTable, type Watchdog } from "@cdc/sql";
import { type Flags, Settings } from "../settings.ts";
import { MYSQL_FLAGS, mysqlAccount } from "./mysql.ts";
import { postgresAccount, postgresFlags } from "./postgres.ts";
import { SOURCE_TIMEOUT_FLAGS, watchdogFrom } from "./retry.ts";

const SERVER = /^(?:jdbc:)?(mysql|mariadb|postgres|postgresql|hologres)(:\/\/|$)/;

export function namesServer(place: string): boolean {
  return SERVER.test(place);
}

export interface TableContext {
  readonly tool: string;
  readonly environment: Environment;
  /** By default one that follows CDC_SOURCE_TIMEOUT. */
  readonly watchdog?: Watchdog;
  warn?(message: string): void;
}

/** `place` is a URL, a kind of server whose variables are set, or a DuckDB file. It connects to nothing yet. */
export async function tableAt(
  place: string,
  table: string,
  key: readonly string[],
  context: TableContext,
): Promise<DatabaseTable> {
  const { tool, environment } = context;
  const [, scheme, isUrl] = SERVER.exec(place) ?? [];
  if (scheme === undefined) return new DuckdbTable(place, table, key);
  // The account's settings have no flags here, since their variables depend on the kind of server.
  const accountOf = (flags: Flags): Settings => new Settings(flags, new Map(), isUrl ? [place] : [], environment);
  const watchdog =
    context.watchdog ?? watchdogFrom(accountOf(SOURCE_TIMEOUT_FLAGS), (message) => context.warn?.(message));
  if (scheme.startsWith("m")) {
    const database = new MySql(mysqlAccount(accountOf(MYSQL_FLAGS)), {
      keepsZero: false,
      queryZone: undefined,
      watchdog,
    });
    return new SqlTable(database, MYSQL, table, key);
  }
  const isHologres = scheme === "hologres";
  const account = postgresAccount(accountOf(isHologres ? postgresFlags("HOLOGRES") : postgresFlags()));
  return new SqlTable(
    new Postgres(account, isHologres ? "Hologres" : "PostgreSQL", watchdog, tool),
    POSTGRES,
    table,
    key,
  );
}
