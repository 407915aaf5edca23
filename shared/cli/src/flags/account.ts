import { readFileSync } from "node:fs";
import { messageOf, UsageError } from "@cdc/base";
import type { Account } from "@cdc/sql";
import type { Flags, Settings } from "../settings.ts";

const TLS_MODES = ["disable", "prefer", "require", "verify-ca", "verify-full"] as const;
/** MySQL's and JDBC's words for the same. */
const TLS_SYNONYMS = new Map(
  Object.entries({
    disabled: "disable",
    allow: "prefer",
    preferred: "prefer",
    required: "require",
    trust: "require",
    "verify-identity": "verify-full",
  }),
);

type Setting = "url" | "host" | "port" | "user" | "password" | "database" | "tls" | "tls-ca";

export function accountFlags(env: Readonly<Record<Setting, readonly string[]>>, port: number): Flags {
  return {
    url: { value: "URL", env: env.url, describe: "The database, if no operand names it" },
    host: {
      value: "NAME",
      env: env.host,
      default: "localhost",
      describe: "The server, as NAME or NAME:PORT, or its socket",
    },
    port: { value: "N", env: env.port, default: String(port), describe: "Its port" },
    user: { value: "NAME", env: env.user, describe: "The account" },
    password: { value: "TEXT", env: env.password, secret: true, describe: "Its password" },
    database: { value: "NAME", env: env.database, describe: "The database" },
    tls: { value: "MODE", env: env.tls, default: "prefer", describe: TLS_MODES.join(", ") },
    "tls-ca": { value: "FILE", env: env["tls-ca"], describe: "The authorities to trust, in PEM" },
  };
}

/** The message never shows the text, which may hold a password. */
function parseUrl(text: string, schemes: readonly string[]): Map<string, string> {
  const wrong = new UsageError(
    `name the database as in ${schemes[0]}://user@host/database, with signs such as @ and / in a password percent-encoded`,
  );
  try {
    const url = new URL(text.replace(/^jdbc:/, ""));
    if (!schemes.includes(url.protocol.slice(0, -1)) || url.hash !== "" || url.pathname.includes("@")) throw wrong;
    const { hostname, port, username: user, password, pathname } = url;
    const parts = { host: hostname.replace(/^\[|\]$/g, ""), port, user, password, database: pathname.slice(1) };
    return new Map([
      ...Object.entries(parts).flatMap(([name, value]) => (value ? [[name, decodeURIComponent(value)] as const] : [])),
      ...[...url.searchParams].map(([name, value]) => [name.toLowerCase().replace("ssl-", "ssl"), value] as const),
    ]);
  } catch {
    // The cause is left out, because it holds the URL and so the password.
    throw wrong;
  }
}

export function tlsFrom(modeText: string, caFile: string | undefined): Pick<Account, "tls" | "tlsIsOptional"> {
  const spelled = modeText.toLowerCase().replace("_", "-");
  const mode = TLS_MODES.find((name) => name === (TLS_SYNONYMS.get(spelled) ?? spelled));
  if (mode === undefined) throw new UsageError(`the TLS mode must be one of ${TLS_MODES.join(", ")}`);
  if (mode === "disable") return { tls: undefined, tlsIsOptional: true };
  try {
    const ca = caFile === undefined ? undefined : readFileSync(caFile, "utf8");
    const anyName = mode === "verify-full" ? {} : { checkServerIdentity: () => undefined };
    const rejectUnauthorized = mode.startsWith("verify") || ca !== undefined;
    return { tls: { ca, rejectUnauthorized, ...anyName }, tlsIsOptional: mode === "prefer" && ca === undefined };
  } catch (cause) {
    throw new UsageError(`cannot read the authorities to trust: ${messageOf(cause)}`, { cause });
  }
}

/** A flag comes before the URL, and that before the other variables. */
export function accountFrom(settings: Settings, schemes: readonly string[]): Account {
  if (settings.operands.length > 1) throw new UsageError("name one database, and its table with --table");
  const url = settings.operands[0] ?? settings.optional("url");
  const parameters = url === undefined ? new Map<string, string>() : parseUrl(url, schemes);
  const jdbcMode = jdbcTlsMode(parameters);
  if (jdbcMode !== undefined && !parameters.has("sslmode")) parameters.set("sslmode", jdbcMode);
  const get = (flag: Setting, ...names: string[]): string | undefined =>
    settings.all(flag).at(-1) ??
    [flag, ...names].map((name) => parameters.get(name)).find(Boolean) ??
    settings.optional(flag);
  const named = get("host") ?? "";
  const [, host = named, port = get("port")] = /^([^:/]+):(\d+)$/.exec(named) ?? [];
  if (!(Number.isInteger(Number(port)) && Number(port) > 0 && Number(port) < 65_536))
    throw new UsageError("the port must be a number from 1 to 65535");
  return {
    host,
    port: Number(port),
    user: get("user"),
    password: get("password"),
    database: get("database"),
    ...tlsFrom(host.startsWith("/") ? "disable" : (get("tls", "sslmode") ?? ""), get("tls-ca", "sslrootcert", "sslca")),
    parameters,
  };
}

/** What the switches of older JDBC URLs ask for, where that is more than `prefer`. */
export function jdbcTlsMode(parameters: ReadonlyMap<string, string>): string | undefined {
  const isOn = (name: string): boolean => parameters.get(name)?.toLowerCase() === "true";
  if (parameters.get("usessl")?.toLowerCase() === "false") return undefined;
  if (isOn("verifyservercertificate")) return "verify-ca";
  return isOn("requiressl") ? "require" : undefined;
}
