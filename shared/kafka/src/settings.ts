import type { Flags, Settings } from "@cdc/cli";
import { type Address, Client, type Role } from "./client.ts";
import { Cluster } from "./cluster.ts";
import { securityFrom } from "./security.ts";

export const BROKER_FLAGS: Flags = {
  brokers: {
    value: "HOSTS",
    env: ["KAFKA_BOOTSTRAP_SERVERS"],
    describe: "Some of the brokers, such as k1:9092,k2:9092",
  },
};

function parseBrokers(text: string): Address[] | undefined {
  const matches = text
    .split(",")
    .map((item) => /^(?:\w+:\/\/)?(?:\[([\da-f:]+)\]|([\w.-]+))(?::(\d{1,5}))?$/i.exec(item.trim()));
  return matches.every((match) => match !== null)
    ? matches.map(([, ip, name, port]) => ({ host: ip ?? name, port: Number(port ?? 9092) }))
    : undefined;
}

/** From `BROKER_FLAGS`, `SECURITY_FLAGS` and the role's timeout. It connects to nothing yet. */
export function clusterFrom(settings: Settings, role: Role, warn: (message: string) => void): Cluster {
  const seeds = settings.parsed("brokers", "addresses such as k1:9092,k2:9092", parseBrokers);
  const timeoutMs = settings.durationMs(role === "cdc-load" ? "load-timeout" : "source-timeout");
  return new Cluster(new Client({ security: securityFrom(settings), role, timeoutMs, warn }), seeds);
}
