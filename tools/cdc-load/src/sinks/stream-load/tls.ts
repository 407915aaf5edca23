import { readFileSync } from "node:fs";
import { messageOf, UsageError } from "@cdc/base";
import type { Account } from "@cdc/sql";

const MODES = ["DISABLED", "PREFERRED", "REQUIRED", "VERIFY_CA", "VERIFY_IDENTITY"];

function modeIn(query: string): string | undefined {
  const parameters = new URLSearchParams(query.toUpperCase());
  const mode = parameters.get("SSLMODE");
  if (mode === null) {
    if (parameters.get("USESSL") !== "TRUE") return undefined;
    return parameters.get("VERIFYSERVERCERTIFICATE") === "FALSE" ? "REQUIRED" : "VERIFY_CA";
  }
  if (MODES.includes(mode)) return mode;
  throw new UsageError(`the JDBC URL's sslMode must be one of ${MODES.join(", ")}`);
}

function authoritiesIn(file: string): string {
  try {
    return readFileSync(file, "utf8");
  } catch (cause) {
    throw new UsageError(`cannot read the file of --tls-ca: ${messageOf(cause)}`, { cause });
  }
}

/** For the FEs' MySQL port, from the query of the JDBC URL. Authorities that are named are always checked. */
export function sqlTlsFrom(query: string, caFile: string | undefined): Pick<Account, "tls" | "tlsIsOptional"> {
  const mode = modeIn(query) ?? (caFile === undefined ? "DISABLED" : "VERIFY_CA");
  if (mode === "DISABLED") return { tls: undefined, tlsIsOptional: true };
  const ca = caFile === undefined ? undefined : authoritiesIn(caFile);
  const anyName = mode === "VERIFY_IDENTITY" ? {} : { checkServerIdentity: () => undefined };
  return {
    tls: { ca, rejectUnauthorized: mode.startsWith("VERIFY") || ca !== undefined, ...anyName },
    tlsIsOptional: mode === "PREFERRED" && ca === undefined,
  };
}
