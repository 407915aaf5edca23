import { CdcError, messageOf, Unreachable } from "@cdc/base";

const TOKEN_TIMEOUT_MS = 10_000;

/** Fetches an access token with OAuth's client credentials grant. */
export async function fetchToken(url: string, client: string, secret: string): Promise<string> {
  const credentials = Buffer.from([client, secret].map(encodeURIComponent).join(":")).toString("base64");
  const response = await fetch(url, {
    method: "POST",
    headers: { Authorization: `Basic ${credentials}` },
    body: new URLSearchParams({ grant_type: "client_credentials" }),
    signal: AbortSignal.timeout(TOKEN_TIMEOUT_MS),
  }).catch((cause) => {
    throw new Unreachable(`no connection to --token-url: ${messageOf(cause)}`, { cause });
  });
  // A body that is cut off or is not JSON has no token, which the error below reports with the status.
  const { access_token: token }: { access_token?: unknown } = {
    ...((await response.json().catch(() => ({}))) as object),
  };
  if (typeof token === "string") return token;
  throw new CdcError(`--token-url gave HTTP ${response.status} and no token; check --user and --password`);
}
