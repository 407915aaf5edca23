import { UsageError } from "@cdc/base";
import { bucketFrom, type Flags, fieldsFrom, GCS_FLAGS, OUTPUT_FLAGS, S3_FLAGS, type Settings } from "@cdc/cli";
import { parsePlace } from "@cdc/objects";
import { flushLimits } from "../../batch/flags.ts";
import type { FlushLimits } from "../../batch/limits.ts";
import { PLACEHOLDER_HELP } from "../../input/flags.ts";
import { COLUMN_FLAGS, columnOptions } from "../../table/flags.ts";
import type { SinkKind } from "../kind.ts";
import type { FullSink, SinkContext } from "../sink.ts";
import { folderStorage } from "./folder.ts";
import { fileSink } from "./sink.ts";
import { bucketStorage, type FileStorage } from "./storage.ts";

const ROLL_MS = 5 * 60 * 1000;
const ROLL_BYTES = 128 * 1024 * 1024;
/** A batch waits on disk, and is sent again from its start after a crash. */
const MAX_ROLL_BYTES = 2 * 1024 ** 3;

const FILE_FLAGS: Flags = {
  format: { value: "NAME", env: ["CDC_FILE_FORMAT"], default: "ndjson", describe: "ndjson, csv or parquet" },
  gzip: { env: ["CDC_GZIP"], describe: "Compress the files; Parquet has Snappy without it" },
  "escape-formulas": {
    env: ["CDC_ESCAPE_FORMULAS"],
    describe: "In CSV, put an apostrophe before text that a spreadsheet would take for a formula",
  },
  roll: {
    value: "TIME",
    env: ["CDC_ROLL"],
    describe: "End a batch's files this long after its first row, holding the rows on disk",
  },
  "roll-bytes": {
    value: "SIZE",
    env: ["CDC_ROLL_BYTES"],
    describe: "Or once its lines are this large (default with --roll: 128MiB)",
  },
  "partition-by": {
    value: "FIELDS",
    env: ["CDC_PARTITION_BY"],
    describe: "Put rows in folders named field=value, as Hive does",
  },
  table: { value: "NAME", describe: `A folder within the place; ${PLACEHOLDER_HELP}` },
  "allow-missing-files": {
    env: ["CDC_ALLOW_MISSING_FILES"],
    describe:
      "Go on where a job's newest files are gone while older ones are there, as when another program moves them",
  },
  "load-timeout": {
    value: "TIME",
    env: ["CDC_LOAD_TIMEOUT"],
    default: "30s",
    describe: "How long a request to a bucket may make no progress before it is tried again",
  },
  ...COLUMN_FLAGS,
  ...OUTPUT_FLAGS,
};

/** Undefined without the flags. With them, `--flush-bytes` is only how much is held in memory. */
function rollLimits(settings: Settings): FlushLimits | undefined {
  if (!settings.has("roll") && !settings.has("roll-bytes")) return undefined;
  const maxBytes = settings.has("roll-bytes") ? settings.sizeBytes("roll-bytes") : ROLL_BYTES;
  if (maxBytes > MAX_ROLL_BYTES) throw new UsageError("--roll-bytes must be 2GiB or less");
  const maxRows = settings.all("flush-rows").length > 0 ? settings.integer("flush-rows", 1) : Number.MAX_SAFE_INTEGER;
  return { intervalMs: settings.has("roll") ? settings.durationMs("roll") : ROLL_MS, maxRows, maxBytes };
}

async function storageAt(
  settings: Settings,
  { scratchFolder, retry, warn }: SinkContext,
  place: string,
  schemes: readonly string[],
): Promise<FileStorage> {
  const parsed = parsePlace(place);
  const scheme = parsed?.scheme ?? "";
  if (!schemes.includes(scheme) || (scheme === "" && place.includes("://"))) {
    const forms = schemes.map((name) => (name === "" ? "a folder" : `${name}://BUCKET/PREFIX`));
    throw new UsageError(`name the place for the files as ${forms.join(" or ")}`);
  }
  if (parsed === undefined) return folderStorage(place);
  const requests = new AbortController();
  const options = { timeoutMs: settings.durationMs("load-timeout"), retry, warn, signal: requests.signal };
  return bucketStorage(await bucketFrom(settings, parsed, options), scratchFolder, requests);
}

async function sinkFor(settings: Settings, context: SinkContext, schemes: readonly string[]): Promise<FullSink> {
  if (settings.operands.length !== 1) throw new UsageError("name one place for the files, as in cdc-load file out");
  // The folders from the first that has a placeholder on belong to the table.
  const [, place, inPlace] = /^(.*?)(?:\/([^/]*\{(?:table|schema)\}.*?))?\/*$/s.exec(settings.operands[0]) ?? [];
  const format = settings.choice("format", ["ndjson", "csv", "parquet"]);
  const escapesFormulas = settings.switch("escape-formulas");
  if (escapesFormulas && format !== "csv") throw new UsageError("--escape-formulas needs --format csv");
  return fileSink(context, {
    tableFolder: [inPlace, settings.optional("table")].filter(Boolean).join("/"),
    format,
    escapesFormulas,
    gzips: settings.switch("gzip"),
    omitsMeta: settings.switch("no-meta"),
    partitionBy: fieldsFrom(settings, "partition-by"),
    allowsMissing: settings.switch("allow-missing-files"),
    columns: columnOptions(settings),
    flush: flushLimits(settings),
    roll: rollLimits(settings),
    storage: await storageAt(settings, context, place || "/", schemes),
  });
}

export const file: SinkKind = {
  summary: "Write NDJSON, CSV or Parquet files that appear whole or not at all, to a folder or a bucket",
  operands: "PLACE",
  flags: { ...FILE_FLAGS, ...GCS_FLAGS, ...S3_FLAGS },
  examples: [
    [
      "cdc-read gen wagers --rows 1000 | cdc-load file parts --flush-rows 400",
      "Three parts, whose names sort in order",
    ],
    ["cdc-read kafka wagers --job archive | cdc-load file archive --roll 5m --gzip", "Archive a topic exactly once"],
    [
      "cdc-read gen wagers --rows 1000 | cdc-load file lake --format parquet --partition-by currency",
      "A table for DuckDB",
    ],
  ],
  create: (settings, context) => sinkFor(settings, context, ["", "gs", "s3"]),
};

export const gcs: SinkKind = {
  summary: "Write NDJSON, CSV or Parquet files to Google Cloud Storage",
  operands: "gs://BUCKET/PREFIX",
  flags: { ...FILE_FLAGS, roll: { ...FILE_FLAGS.roll, default: "1m" }, ...GCS_FLAGS },
  examples: [
    [
      "cdc-read kafka | cdc-map wager.jq | cdc-load gcs gs://lake/wagers --roll 5m --no-meta",
      "A file every five minutes",
    ],
    [
      "cdc-read gen wagers --rows 1000 | cdc-load gcs gs://lake/bets --format parquet --partition-by gameId",
      "A table for BigQuery",
    ],
  ],
  create: (settings, context) => sinkFor(settings, context, ["gs"]),
};

export const s3: SinkKind = {
  summary: "Write NDJSON, CSV or Parquet files to Amazon S3, or to a store that speaks its protocol",
  operands: "s3://BUCKET/PREFIX",
  flags: { ...FILE_FLAGS, roll: { ...FILE_FLAGS.roll, default: "1m" }, ...S3_FLAGS },
  examples: [
    ["cdc-read kafka wagers --job lake | cdc-load s3 s3://lake/wagers --gzip", "Archive a topic exactly once"],
    [
      "cdc-read kafka --pattern 'shop[.].*' | cdc-load s3 's3://lake/{table}' --format csv --op-column op",
      "A log of each table's changes",
    ],
  ],
  create: (settings, context) => sinkFor(settings, context, ["s3"]),
};
