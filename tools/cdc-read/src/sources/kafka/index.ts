import { Retry, UsageError } from "@cdc/base";
import {
  BROKER_FLAGS,
  boundFrom,
  clusterFrom,
  RETRY_FLAGS,
  SECURITY_FLAGS,
  type Settings,
  SOURCE_TIMEOUT_FLAGS,
} from "@cdc/cli";
import type { Topics } from "@cdc/kafka";
import type { SourceKind } from "../../flags.ts";
import { formatFlags, formatFrom } from "../../formats/flags.ts";
import { KafkaSource } from "./source.ts";

function parsePattern(text: string): RegExp | undefined {
  try {
    return new RegExp(`^(?:${text})$`);
  } catch (thrown) {
    if (thrown instanceof SyntaxError) return undefined;
    throw thrown;
  }
}

/** What the command line says comes before what the environment says, whichever of the two ways it uses. */
function topicsFrom(settings: Settings): Topics {
  const { operands } = settings;
  const names = (operands.length > 0 ? operands.join() : (settings.optional("topics") ?? "")).match(/[^\s,;]+/g) ?? [];
  const isNamedHere = operands.length > 0 || settings.all("topics").length > 0;
  if (isNamedHere && settings.all("pattern").length > 0)
    throw new UsageError("name topics or give --pattern, not both");
  if (!isNamedHere && settings.has("pattern")) return settings.parsed("pattern", "a regular expression", parsePattern);
  if (names.length === 0) throw new UsageError("name the topics, as operands or in KAFKA_TOPICS, or give --pattern");
  return [...new Set(names)];
}

export const kafka: SourceKind = {
  summary: "Read the committed messages of Kafka topics",
  operands: "[TOPIC...]",
  flags: {
    ...BROKER_FLAGS,
    topics: { value: "NAMES", env: ["KAFKA_TOPICS"], describe: "The topics, with commas between them" },
    pattern: {
      value: "REGEX",
      env: ["KAFKA_PATTERN"],
      describe: "Or every topic whose whole name matches, now or later",
    },
    group: {
      value: "ID",
      env: ["KAFKA_GROUP_ID"],
      describe: "The consumer group; it also names the job, unless --job does",
    },
    from: {
      value: "PLACE",
      env: ["KAFKA_FROM"],
      describe:
        "Where a peek or a new job starts: earliest (the default), latest, an offset, a time, or an age such as -2h",
    },
    until: {
      value: "PLACE",
      env: ["KAFKA_UNTIL"],
      describe: "End before this place, written like --from (default: never end)",
    },
    copies: {
      value: "WORD",
      env: ["CDC_COPIES"],
      describe:
        "many if several workers share the job's partitions, or one (default: many with a job store in a bucket)",
    },
    "session-timeout": {
      value: "TIME",
      env: ["KAFKA_SESSION_TIMEOUT"],
      default: "10s",
      describe: "How long a worker may be silent before the others take its partitions",
    },
    "skip-lost": { describe: "Go on, with a warning, where retention or compaction has removed unread messages" },
    "refresh-interval": {
      value: "TIME",
      env: ["KAFKA_REFRESH_INTERVAL"],
      default: "5s",
      describe: "How often to look for new topics and partitions",
    },
    ...formatFlags(),
    ...RETRY_FLAGS,
    ...SOURCE_TIMEOUT_FLAGS,
    ...SECURITY_FLAGS,
  },
  examples: [
    ["cdc-read kafka wagers --peek --from -10m", "Watch a topic, from ten minutes ago"],
    [
      "cdc-read kafka wagers --group nightly --until latest | cdc-load file archive",
      "A cron run: take what is new, and end",
    ],
    [
      "cdc-read kafka --pattern 'shop[.].*' --group mirror | cdc-load starrocks --table '{table}'",
      "Mirror a database's topics",
    ],
  ],

  defaultJob: (settings) => settings.optional("group"),
  isWorker: (settings, isStoreRemote) =>
    settings.has("copies") ? settings.choice("copies", ["one", "many"]) === "many" : isStoreRemote,

  async create(settings, { zone, warn }) {
    const format = formatFrom(settings, warn);
    const cluster = clusterFrom(settings, "cdc-read", warn);
    const options = {
      format,
      topics: topicsFrom(settings),
      from: boundFrom(settings, "from", zone),
      until: boundFrom(settings, "until", zone),
      skipsLost: settings.switch("skip-lost"),
      groupId: settings.optional("group"),
      sessionMs: settings.durationMs("session-timeout"),
      refreshMs: settings.durationMs("refresh-interval"),
      retry: new Retry(settings.durationMs("retry-for"), warn),
      warn,
    };
    return new KafkaSource(cluster, options);
  },
};
