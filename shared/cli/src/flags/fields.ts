import { type Field, parseField } from "@cdc/lines";
import type { Settings } from "../settings.ts";

/** None if the flag is absent. */
export function fieldsFrom(settings: Settings, flag: string): Field[] {
  if (!settings.has(flag)) return [];
  return settings.parsed(flag, "fields with distinct names, such as id, .client.country or $.client.country", () => {
    const fields = settings.list(flag).map(parseField);
    const isGood = fields.length > 0 && new Set(fields.map((field) => field?.name)).size === fields.length;
    return isGood && fields.every((field) => field !== undefined) ? fields : undefined;
  });
}
