import type { Account } from "@cdc/sql";
import type { Flags, Settings } from "../settings.ts";
import { accountFlags, accountFrom } from "./account.ts";

const POSTGRES_PORT = 5432;

/** `prefixes` start the names of variables that come before libpq's. */
export function postgresFlags(...prefixes: string[]): Flags {
  const own = (...names: string[]): string[] => prefixes.flatMap((prefix) => names.map((name) => `${prefix}_${name}`));
  const env = {
    url: [...own("URL"), "DATABASE_URL"],
    host: [...own("ENDPOINT"), "PGHOST"],
    port: ["PGPORT"],
    user: [...own("USER", "USERNAME"), "PGUSER"],
    password: [...own("PASSWORD"), "PGPASSWORD"],
    database: [...own("DATABASE"), "PGDATABASE"],
    tls: ["PGSSLMODE"],
    "tls-ca": ["PGSSLROOTCERT"],
  };
  return accountFlags(env, POSTGRES_PORT);
}

export function postgresAccount(settings: Settings): Account {
  return accountFrom(settings, ["postgres", "postgresql", "hologres"]);
}
