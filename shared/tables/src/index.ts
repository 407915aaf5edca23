import { type Environment, type Flags, Settings } from "@cdc/cli";
import { SOURCE_TIMEOUT_FLAGS } from "@cdc/retry";
import { MYSQL_FLAGS, mysqlAccount, postgresAccount, postgresFlags, Watchdog } from "@cdc/sql";
import { DuckSide } from "./duckdb.ts";
import type { DatabaseSide } from "./side.ts";
import { MYSQL, POSTGRES, SqlSide } from "./sql.ts";

export * from "./side.ts";

const SERVER = /^(?:jdbc:)?(mysql|mariadb|postgres|postgresql|hologres)(:\/\/|$)/;

export function namesServer(place: string): boolean {
  return SERVER.test(place);
}

export interface SideContext {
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
  context: SideContext,
): Promise<DatabaseSide> {
  const { tool, environment } = context;
  const [, scheme, isUrl] = SERVER.exec(place) ?? [];
  if (scheme === undefined) return new DuckSide(place, table, key);
  // The account's settings have no flags here, since their variables depend on the kind of server.
  const accountOf = (flags: Flags): Settings => new Settings(flags, new Map(), isUrl ? [place] : [], environment);
  const watchdog =
    context.watchdog ?? Watchdog.from(accountOf(SOURCE_TIMEOUT_FLAGS), (message) => context.warn?.(message));
  if (scheme.startsWith("m")) {
    const { MySql } = await import("@cdc/mysql");
    const database = new MySql(mysqlAccount(accountOf(MYSQL_FLAGS)), {
      keepsZero: false,
      queryZone: undefined,
      watchdog,
    });
    return new SqlSide(database, MYSQL, table, key);
  }
  const { Postgres } = await import("@cdc/postgres");
  const isHologres = scheme === "hologres";
  const account = postgresAccount(accountOf(isHologres ? postgresFlags("HOLOGRES") : postgresFlags()));
  return new SqlSide(
    new Postgres(account, isHologres ? "Hologres" : "PostgreSQL", watchdog, tool),
    POSTGRES,
    table,
    key,
  );
}
