// The flags of the sources whose records are messages.

import { readFileSync } from "node:fs";
import { messageOf, Retry, UsageError } from "@cdc/base";
import { type Flags, RETRY_FLAGS, type Settings, SOURCE_TIMEOUT_FLAGS, typeNamesFrom } from "@cdc/cli";
import { decodeText, parse } from "@cdc/values";
import { Registry } from "./avro/registry.ts";
import { FORMATS, type FormatOptions } from "./general.ts";
import { DATE_ORDERS, DECIMAL_MARKS } from "./spellings.ts";
import { Typing } from "./typing.ts";

const REGISTRY_FLAGS: Flags = {
  registry: { value: "URL", env: ["SCHEMA_REGISTRY_URL"], describe: "The schema registry of Avro messages" },
  "registry-auth": {
    value: "USER:PASSWORD",
    env: ["SCHEMA_REGISTRY_BASIC_AUTH_USER_INFO"],
    secret: true,
    describe: "Its account, if the URL names none",
  },
  schema: { value: "FILE", describe: "Or the one Avro schema that all values were written with" },
  ...RETRY_FLAGS,
  ...SOURCE_TIMEOUT_FLAGS,
};

/** `more` are formats that the source itself cuts into rows. */
export function formatFlags(...more: string[]): Flags {
  const describe = `What messages are: ${[...FORMATS, ...more].join(", ")}`;
  return {
    format: { value: "NAME", env: ["CDC_FORMAT"], default: "auto", describe },
    types: { value: "LIST", describe: "Convert these columns from text, as in id:int,price:decimal" },
    "decimal-mark": {
      value: "WORD",
      describe: "With --types, what stands before a number's places: point, or comma as in 1.200,75",
    },
    "date-order": { value: "ORDER", describe: "With --types, how to read 01/02/2024: dmy or mdy" },
    ...REGISTRY_FLAGS,
  };
}

/** Returns undefined where the settings name no schemas. */
function registryFrom(settings: Settings, warn: (message: string) => void): Registry | undefined {
  const path = settings.optional("schema");
  if (path !== undefined) {
    try {
      return Registry.ofSchema(parse(decodeText(readFileSync(path))));
    } catch (cause) {
      throw new UsageError(`cannot read --schema ${path}: ${messageOf(cause)}`, { cause });
    }
  }
  if (!settings.has("registry")) return undefined;
  const retry = new Retry(settings.durationMs("retry-for"), warn);
  const urls = settings.list("registry");
  if (urls.length === 0 || !urls.every((url) => URL.canParse(url) && /^https?:$/.test(new URL(url).protocol)))
    throw new UsageError("name the schema registry as in http://registry:8081");
  return Registry.remote({
    urls: urls.map((url) => new URL(url)),
    account: settings.optional("registry-auth"),
    timeoutMs: settings.durationMs("source-timeout"),
    retry,
    warn,
  });
}

export function formatFrom(
  settings: Settings,
  warn: (message: string) => void,
  more: readonly string[] = [],
): FormatOptions {
  const chosen = settings.choice("format", [...FORMATS, ...more]);
  const format = FORMATS.find((name) => name === chosen) ?? "json";
  const registry =
    format === "auto" || format === "avro" || format === "debezium" ? registryFrom(settings, warn) : undefined;
  if (format === "avro" && registry === undefined)
    throw new UsageError("Avro needs its schemas; name a registry with --registry, or a file with --schema");
  const types = typeNamesFrom(settings);
  const decimalMark = settings.has("decimal-mark") ? settings.choice("decimal-mark", DECIMAL_MARKS) : undefined;
  const dateOrder = settings.has("date-order") ? settings.choice("date-order", DATE_ORDERS) : undefined;
  if (types === undefined && (decimalMark ?? dateOrder) !== undefined)
    throw new UsageError(
      `--${decimalMark ? "decimal-mark" : "date-order"} applies to the columns that --types names; add that, as in --types price:decimal,day:date`,
    );
  const typing = types && new Typing(types, { zone: settings.zone("time-zone"), decimalMark, dateOrder });
  return { format, registry, typing };
}
