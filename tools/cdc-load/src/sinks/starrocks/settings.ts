import type { Flags, Settings } from "@cdc/cli";
import { UsageError } from "@cdc/errors";

export const CONNECTION_FLAGS: Flags = {
  "load-url": {
    value: "URLS",
    env: ["STARROCKS_LOAD_URL"],
    describe: "The FEs' HTTP addresses, such as fe1:8030,fe2:8030",
  },
  "jdbc-url": {
    value: "URL",
    env: ["STARROCKS_JDBC_URL"],
    describe: "Their MySQL addresses and the database, such as jdbc:mysql://fe1:9030,fe2:9030/shop",
  },
  user: { value: "NAME", env: ["STARROCKS_USER"], default: "root", describe: "The account" },
  password: { value: "TEXT", env: ["STARROCKS_PASSWORD"], secret: true, describe: "Its password" },
  table: {
    value: "NAME",
    env: ["STARROCKS_TABLE"],
    describe: "TABLE or DATABASE.TABLE; {table} in it stands for each row's own",
  },
  database: {
    value: "NAME",
    env: ["STARROCKS_DATABASE"],
    describe: "The database, if neither the table nor the JDBC URL names it",
  },
  "load-timeout": {
    value: "TIME",
    env: ["STARROCKS_LOAD_TIMEOUT"],
    default: "2m",
    describe: "How long one attempt at a load may take",
  },
};

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Cluster {
  /** Origins, such as `http://fe1:8030`. */
  readonly loadUrls: readonly string[];
  readonly sqlAddresses: readonly Address[];
  readonly sqlUsesTls: boolean;
  readonly user: string;
  readonly password: string;
  readonly database: string;
  /** Without its database. */
  readonly table: string;
  readonly timeoutMs: number;
}

function parseUrl(text: string): URL | undefined {
  return URL.canParse(text) ? new URL(text) : undefined;
}

function parseLoadUrls(text: string): string[] | undefined {
  const urls = text
    .split(/[;,]/)
    .filter((item) => item.trim() !== "")
    .map((item) => {
      const isBare = !item.includes("://");
      const url = parseUrl(isBare ? `http://${item.trim()}` : item.trim());
      if (url && isBare && !/:\d+\/?$/.test(item.trim())) url.port = "8030";
      return url && /^https?:$/.test(url.protocol) && url.username === "" ? url.origin : undefined;
    });
  return urls.length > 0 && urls.every((url) => url !== undefined) ? urls : undefined;
}

function parseJdbcUrl(text: string): { addresses: Address[]; database: string; tls: boolean } | undefined {
  const match = /^(?:(?:jdbc:)?(?:mysql|starrocks)(?::loadbalance)?:\/\/)?([^/?@]+)(?:\/([^?/@]*))?(?:\?(.*))?$/.exec(
    text.trim(),
  );
  const urls = match?.[1].split(",").map((host) => parseUrl(`mysql://${host.trim()}`));
  if (!match || !urls?.every((url) => url !== undefined)) return undefined;
  const addresses = urls.map(({ hostname, port }) => ({
    host: hostname.replace(/^\[|\]$/g, ""),
    port: Number(port || 9030),
  }));
  return {
    addresses,
    database: match[2] ?? "",
    tls: /(^|&)(useSSL=true|sslMode=(REQUIRED|VERIFY))/i.test(match[3] ?? ""),
  };
}

export function clusterFrom(settings: Settings): Cluster {
  if (settings.operands.length > 0)
    throw new UsageError("cdc-load starrocks takes no operand; name the table with --table");
  const loadUrls = settings.parsed("load-url", "addresses such as fe1:8030,fe2:8030", parseLoadUrls);
  const jdbc = settings.parsed("jdbc-url", "a URL such as jdbc:mysql://fe1:9030/shop", parseJdbcUrl);
  const named = settings.text("table");
  const dot = named.indexOf(".");
  const database = dot < 0 ? (settings.optional("database") ?? jdbc.database) : named.slice(0, dot);
  if (database === "" || database.includes("{table}"))
    throw new UsageError("name one database, in the JDBC URL or as in --table shop.orders");
  return {
    loadUrls,
    sqlAddresses: jdbc.addresses,
    sqlUsesTls: jdbc.tls,
    user: settings.text("user"),
    password: settings.optional("password") ?? "",
    database,
    table: named.slice(dot + 1),
    timeoutMs: settings.durationMs("load-timeout"),
  };
}
