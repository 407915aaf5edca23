// The flags of the sources whose records are messages.

import { UsageError } from "@cdc/base";
import { type Flags, type Settings, typeNamesFrom } from "@cdc/cli";
import { REGISTRY_FLAGS, Registry } from "./avro/registry.ts";
import { type Decoding, FORMATS } from "./general.ts";
import { DATE_ORDERS, DECIMAL_MARKS } from "./spellings.ts";
import { Typing } from "./typing.ts";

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

export async function decodingFrom(
  settings: Settings,
  warn: (message: string) => void,
  more: readonly string[] = [],
): Promise<Omit<Decoding, "keyColumns" | "memory">> {
  const chosen = settings.choice("format", [...FORMATS, ...more]);
  const format = FORMATS.find((name) => name === chosen) ?? "json";
  const registry =
    format === "auto" || format === "avro" || format === "debezium" ? Registry.from(settings, warn) : undefined;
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
