import { readFileSync } from "node:fs";
import { messageOf, UsageError } from "@cdc/base";
import { fetchToken, type Security } from "@cdc/kafka";
import type { SASLOptions } from "kafkajs";
import type { Flags, Settings } from "../settings.ts";

const MECHANISMS = ["plain", "scram-sha-256", "scram-sha-512", "oauthbearer"] as const;

export const SECURITY_FLAGS: Flags = {
  tls: { env: ["KAFKA_TLS"], describe: "Connect with TLS; implied by the other --tls flags" },
  "security-protocol": {
    value: "NAME",
    env: ["KAFKA_SECURITY_PROTOCOL"],
    describe: "Kafka's own way to say it: SSL and SASL_SSL mean --tls",
  },
  "tls-ca": { value: "FILE", env: ["KAFKA_TLS_CA"], describe: "The authorities to trust, in PEM" },
  "tls-cert": { value: "FILE", env: ["KAFKA_TLS_CERT"], describe: "The client's certificate, in PEM" },
  "tls-key": { value: "FILE", env: ["KAFKA_TLS_KEY"], describe: "Its key, in PEM" },
  sasl: { value: "MECHANISM", env: ["KAFKA_SASL_MECHANISM"], describe: MECHANISMS.join(", ") },
  user: { value: "NAME", env: ["KAFKA_SASL_USERNAME"], describe: "The SASL user, or the OAuth client id" },
  password: {
    value: "TEXT",
    env: ["KAFKA_SASL_PASSWORD"],
    secret: true,
    describe: "Its password, or the OAuth client secret",
  },
  token: { value: "TEXT", env: ["KAFKA_OAUTH_TOKEN"], secret: true, describe: "An OAuth token" },
  "token-file": { value: "FILE", env: ["KAFKA_OAUTH_TOKEN_FILE"], describe: "Or a file with one, read at each login" },
  "token-url": {
    value: "URL",
    env: ["KAFKA_OAUTH_TOKEN_URL"],
    describe: "Or an endpoint that gives one for --user and --password",
  },
};

function fileIn(settings: Settings, flag: string): string | undefined {
  const path = settings.optional(flag);
  try {
    return path === undefined ? undefined : readFileSync(path, "utf8");
  } catch (cause) {
    throw new UsageError(`cannot read --${flag}: ${messageOf(cause)}`, { cause });
  }
}

function tokenSource(settings: Settings): () => Promise<string> | string {
  if (settings.has("token")) return () => settings.text("token");
  if (settings.has("token-file")) return () => fileIn(settings, "token-file")?.trim() ?? "";
  if (!settings.has("token-url")) throw new UsageError("--sasl oauthbearer needs --token, --token-file or --token-url");
  const [url, client, secret] = ["token-url", "user", "password"].map((flag) => settings.text(flag));
  return () => fetchToken(url, client, secret);
}

function saslFrom(settings: Settings): SASLOptions {
  const mechanism = settings.has("sasl")
    ? settings.parsed("sasl", `one of ${MECHANISMS.join(", ")}`, (text) =>
        MECHANISMS.find((name) => name === text.toLowerCase()),
      )
    : "plain";
  if (mechanism !== "oauthbearer")
    return { mechanism, username: settings.text("user"), password: settings.text("password") } as SASLOptions;
  const token = tokenSource(settings);
  return { mechanism, oauthBearerProvider: async () => ({ value: await token() }) };
}

export function securityFrom(settings: Settings): Security {
  const protocol = settings.has("security-protocol")
    ? settings.parsed(
        "security-protocol",
        "PLAINTEXT, SSL, SASL_PLAINTEXT or SASL_SSL",
        (text) => /^(SASL_)?(PLAINTEXT|SSL)$/.exec(text.toUpperCase())?.[0],
      )
    : "";
  const [ca, cert, key] = ["tls-ca", "tls-cert", "tls-key"].map((flag) => fileIn(settings, flag));
  const usesTls = settings.switch("tls") || protocol.endsWith("SSL") || (ca ?? cert ?? key) !== undefined;
  const usesSasl = settings.has("sasl") || settings.has("user") || protocol.startsWith("SASL");
  return { ssl: usesTls ? { ca, cert, key } : undefined, sasl: usesSasl ? saslFrom(settings) : undefined };
}
