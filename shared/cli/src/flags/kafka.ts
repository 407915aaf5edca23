import { type Address, type Bound, Client, Cluster, EARLIEST, LATEST, type Role } from "@cdc/kafka";
import { parseTime, toInstant, type Zone } from "@cdc/values";
import { type Flags, parseDuration, type Settings } from "../settings.ts";
import { securityFrom } from "./kafka-security.ts";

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

function parseBound(text: string, zone: Zone): Bound | undefined {
  if (text === "earliest" || text === "latest") return { time: text === "latest" ? LATEST : EARLIEST };
  if (/^\d{1,15}$/.test(text)) return { offset: Number(text) };
  const agoMs = text.startsWith("-") ? parseDuration(text.slice(1)) : undefined;
  if (agoMs !== undefined) return { time: Math.max(Date.now() - agoMs, 0) };
  const time = parseTime(text);
  if (time === undefined) return undefined;
  const { seconds, nanos } = time.kind === "instant" ? time : toInstant(time, zone);
  return { time: Math.max(seconds * 1000 + Math.ceil(nanos / 1e6), 0) };
}

export function boundFrom(settings: Settings, flag: string, zone: Zone): Bound | undefined {
  if (!settings.has(flag)) return undefined;
  return settings.parsed(
    flag,
    "earliest, latest, an offset, a time such as 2024-03-01T09:30:00Z, or an age such as -2h",
    (text) => parseBound(text, zone),
  );
}
