import { parseType, splitSpecs, TYPE_NAMES } from "@cdc/schema";
import type { Settings } from "../settings.ts";

/** The columns of `--types` with the names of their types, each of which `parseType` reads. */
export function typeNamesFrom(settings: Settings): Map<string, string> | undefined {
  if (!settings.has("types")) return undefined;
  return settings.parsed(
    "types",
    `columns with their types (${TYPE_NAMES}), as in id:int,price:decimal(18,2)`,
    (text) => {
      const specs = splitSpecs(text);
      return specs?.every(([, name]) => parseType(name)) ? new Map(specs) : undefined;
    },
  );
}
