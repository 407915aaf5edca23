// Apache Kafka as one KRaft process on loopback.
import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdtemp, readFile, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { missingCommand } from "../support/needs.ts";
import { problemOf } from "./cache.ts";
import { makeCertificate } from "./certificate.ts";
import { startDaemon } from "./daemon.ts";
import { freePorts } from "./listen.ts";
import { BRIEFLY, classpath } from "./maven.ts";
import { type FreezingProxy, freezingProxy } from "./proxy.ts";

const run = promisify(execFile);
const ARTIFACTS = ["org.apache.kafka:kafka_2.13:4.1.0", "org.slf4j:slf4j-simple:1.7.36"];
const LISTENERS = ["PLAINTEXT", "CONTROLLER", "PROXIED", "SSL", "SASL_PLAINTEXT", "SASL_SSL"] as const;

export const ACCOUNT = { user: "reader", password: "reader-pa55" };

export interface Broker {
  /** `host:port` by security protocol. */
  readonly addresses: Record<(typeof LISTENERS)[number], string>;
  /** The broker's certificate, which also serves as the authority and as a client's. Only with `secure`. */
  readonly certFile: string;
  readonly keyFile: string;
  readonly classpath: string;
  /** Holds its data, and is removed with it. */
  readonly folder: string;
  /** Stands before the listener `PROXIED`. */
  readonly proxy: FreezingProxy;
  /** Kills the process and starts it again on the same data. */
  restart(): Promise<void>;
  stop(): Promise<void>;
}

/** Why no broker can be started here, if none can. */
export async function kafkaProblem(): Promise<string | undefined> {
  return missingCommand("java", "mvn") ?? problemOf(classpath("kafka", ARTIFACTS));
}

async function securitySettings(folder: string, certFile: string, keyFile: string): Promise<Record<string, string>> {
  await makeCertificate(certFile, keyFile);
  const keystore = join(folder, "keystore.pem");
  await writeFile(keystore, (await readFile(keyFile, "utf8")) + (await readFile(certFile, "utf8")));
  const security = "org.apache.kafka.common.security";
  const logins = {
    plain: `${security}.plain.PlainLoginModule required user_${ACCOUNT.user}="${ACCOUNT.password}";`,
    "scram-sha-256": `${security}.scram.ScramLoginModule required;`,
    "scram-sha-512": `${security}.scram.ScramLoginModule required;`,
    oauthbearer: `${security}.oauthbearer.OAuthBearerLoginModule required unsecuredLoginStringClaim_sub="broker";`,
  };
  const perListener = ["sasl_plaintext", "sasl_ssl"].flatMap((listener) =>
    Object.entries(logins).map(([mechanism, login]) => [
      `listener.name.${listener}.${mechanism}.sasl.jaas.config`,
      login,
    ]),
  );
  return {
    "ssl.keystore.type": "PEM",
    "ssl.keystore.location": keystore,
    "ssl.truststore.type": "PEM",
    "ssl.truststore.location": certFile,
    "listener.name.ssl.ssl.client.auth": "required",
    "sasl.enabled.mechanisms": Object.keys(logins).join().toUpperCase(),
    ...Object.fromEntries(perListener),
  };
}

export async function startKafka({ port = 0, secure = false } = {}): Promise<Broker> {
  const jars = await classpath("kafka", ARTIFACTS);
  const folder = await mkdtemp(join(tmpdir(), "cdc-kafka-"));
  const [certFile, keyFile, configFile] = ["cert.pem", "key.pem", "server.properties"].map((name) =>
    join(folder, name),
  );
  const ports = await freePorts(LISTENERS.length);
  ports[0] = port || ports[0];
  const addresses = Object.fromEntries(
    LISTENERS.map((name, at) => [name, `127.0.0.1:${ports[at]}`]),
  ) as Broker["addresses"];
  const listeners = LISTENERS.slice(0, secure ? undefined : 3)
    .map((name) => `${name}://${addresses[name]}`)
    .join();
  const proxy = await freezingProxy(ports[LISTENERS.indexOf("PROXIED")]);
  const behindProxy = addresses.PROXIED;
  addresses.PROXIED = `127.0.0.1:${proxy.port}`;
  const settings = {
    "process.roles": "broker,controller",
    "node.id": 1,
    "controller.quorum.voters": `1@${addresses.CONTROLLER}`,
    "controller.listener.names": "CONTROLLER",
    listeners,
    "advertised.listeners": listeners.replace(`//${behindProxy}`, `//${addresses.PROXIED}`),
    "listener.security.protocol.map": LISTENERS.map(
      (name) => `${name}:${name === "CONTROLLER" || name === "PROXIED" ? "PLAINTEXT" : name}`,
    ).join(),
    "log.dirs": join(folder, "data"),
    "offsets.topic.replication.factor": 1,
    "offsets.topic.num.partitions": 1,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.min.isr": 1,
    "transaction.state.log.num.partitions": 1,
    "group.initial.rebalance.delay.ms": 0,
    "group.min.session.timeout.ms": 1000,
    "broker.session.timeout.ms": 4000,
    "broker.heartbeat.interval.ms": 500,
    "message.max.bytes": 20_000_000,
    "log.cleaner.dedupe.buffer.size": 4_000_000,
    "log.cleaner.backoff.ms": 500,
    // Tests write messages with old timestamps.
    "log.retention.ms": -1,
    ...(secure ? await securitySettings(folder, certFile, keyFile) : {}),
  };
  await writeFile(
    configFile,
    Object.entries(settings)
      .map(([name, value]) => `${name}=${value}\n`)
      .join(""),
  );
  const java = ["-Xmx768m", ...BRIEFLY.split(" "), "-XX:-UsePerfData", "-cp", jars];
  const scram = ["256", "512"].flatMap((bits) => [
    "--add-scram",
    `SCRAM-SHA-${bits}=[name=${ACCOUNT.user},password=${ACCOUNT.password}]`,
  ]);
  await run("java", [
    ...java,
    "kafka.tools.StorageTool",
    "format",
    "-t",
    `A${randomBytes(16).toString("base64url").slice(1)}`,
    "-c",
    configFile,
    ...(secure ? scram : []),
  ]);

  const server = await startDaemon(["java", ...java, "kafka.Kafka", configFile], /Kafka Server started/, { folder });
  return {
    addresses,
    certFile,
    keyFile,
    classpath: jars,
    folder,
    proxy,
    restart: server.restart,
    async stop() {
      await proxy.close();
      await server.stop();
    },
  };
}
