import { UsageError } from "@cdc/base";
import { type Flags, type Settings, tlsFrom } from "@cdc/cli";
import { PLACEHOLDER_HELP, routeFrom } from "../../input/flags.ts";
import { Route } from "../../input/route.ts";
import { splitName } from "../../table/catalog.ts";
import type { Address, Cluster } from "./cluster.ts";

const SSL_MODES = ["DISABLED", "PREFERRED", "REQUIRED", "VERIFY_CA", "VERIFY_IDENTITY"];

/** `server` is as its makers spell it; in capitals it starts the variables' names. */
export function connectionFlags(server: string): Flags {
  const env = (...names: string[]): string[] => names.map((name) => `${server.toUpperCase()}_${name}`);
  return {
    "load-url": {
      value: "URLS",
      env: env("LOAD_URL", "FENODES"),
      describe: "The FEs' HTTP addresses, such as fe1:8030,fe2:8030",
    },
    "jdbc-url": {
      value: "URL",
      env: env("JDBC_URL"),
      describe: "Their MySQL addresses and the database, such as jdbc:mysql://fe1:9030,fe2:9030/shop",
    },
    "tls-ca": { value: "FILE", env: env("TLS_CA"), describe: "The authorities to trust on those addresses, in PEM" },
    user: { value: "NAME", env: env("USER", "USERNAME"), default: "root", describe: "The account" },
    password: { value: "TEXT", env: env("PASSWORD"), secret: true, describe: "Its password" },
    table: {
      value: "NAME",
      env: env("TABLE", "TABLE_NAME"),
      describe: `TABLE or DATABASE.TABLE; in TABLE, ${PLACEHOLDER_HELP}`,
    },
    database: {
      value: "NAME",
      env: env("DATABASE", "DATABASE_NAME"),
      describe: "The database, if neither the table nor the JDBC URL names it",
    },
    "load-timeout": {
      value: "TIME",
      env: env("LOAD_TIMEOUT"),
      default: "2m",
      describe: "How long one attempt at a load may take",
    },
    property: {
      value: "NAME=VALUE",
      describe: "A property of the tables that --create makes, such as replication_num=1",
    },
  };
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

function parseJdbcUrl(text: string): { addresses: Address[]; database: string; query: string } | undefined {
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
    query: match[3] ?? "",
  };
}

/** Gives the TLS mode that the query of a JDBC URL asks for, if it asks for one. */
function sslModeIn(query: string): string | undefined {
  const parameters = new URLSearchParams(query.toUpperCase());
  const mode = parameters.get("SSLMODE");
  if (mode === null) {
    if (parameters.get("USESSL") !== "TRUE") return undefined;
    return parameters.get("VERIFYSERVERCERTIFICATE") === "FALSE" ? "REQUIRED" : "VERIFY_CA";
  }
  if (SSL_MODES.includes(mode)) return mode;
  throw new UsageError(`the JDBC URL's sslMode must be one of ${SSL_MODES.join(", ")}`);
}

export function clusterFrom(settings: Settings, server: string): Cluster {
  if (settings.operands.length > 0)
    throw new UsageError(`cdc-load ${server.toLowerCase()} takes no operand; name the table with --table`);
  const loadUrls = settings.parsed("load-url", "addresses such as fe1:8030,fe2:8030", parseLoadUrls);
  const jdbc = settings.parsed("jdbc-url", "a URL such as jdbc:mysql://fe1:9030/shop", parseJdbcUrl);
  const route = routeFrom(settings, "table");
  const [database = settings.optional("database") ?? jdbc.database, table] = splitName(route.template);
  if (database === "" || !new Route(database).isFixed)
    throw new UsageError("name one database, in the JDBC URL or as in --table shop.orders");
  const caFile = settings.optional("tls-ca");
  return {
    server,
    loadUrls,
    sqlAddresses: jdbc.addresses,
    sqlTls: tlsFrom(sslModeIn(jdbc.query) ?? (caFile === undefined ? "DISABLED" : "VERIFY_CA"), caFile),
    user: settings.text("user"),
    password: settings.optional("password") ?? "",
    database,
    route: route.withTemplate(table),
    timeoutMs: settings.durationMs("load-timeout"),
  };
}
