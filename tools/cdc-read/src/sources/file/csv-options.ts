import { UsageError } from "@cdc/base";
import { type Flags, type Settings, typeNamesFrom } from "@cdc/cli";

/** What PostgreSQL's and MySQL's text exports write for a null. */
export const EXPORT_NULL = "\\N";

export const CSV_FLAGS: Flags = {
  separator: { value: "SIGN", describe: "What stands between CSV's fields, or tab (default: found from the file)" },
  "header-row": { value: "N", describe: "The row that names the columns; those above are left out (default: found)" },
  columns: { value: "NAMES", describe: "The columns of a file that has no header" },
  null: { value: "TEXT", describe: "A field with this text and no quotes is null, such as \\N or ''" },
  escape: {
    value: "KIND",
    describe: "backslash for PostgreSQL's COPY TO and MySQL's INTO OUTFILE, or none if a backslash is plain text",
  },
  quote: {
    value: "KIND",
    describe: "With --escape backslash, what encloses fields: double or none (default: found from the file)",
  },
};

export interface CsvOptions {
  readonly separator: string | undefined;
  readonly headerRow: number | undefined;
  readonly columns: readonly string[];
  readonly nullText: string | undefined;
  readonly escape: "backslash" | "none" | undefined;
  readonly quote: "double" | "none" | undefined;
  /** The columns that `--types` names. */
  readonly typed: readonly string[];
}

export function csvOptions(settings: Settings): CsvOptions {
  const separator = (text: string): string | undefined =>
    /^(tab|\\t)$/.test(text) ? "\t" : /^[^"\r\n]+$/.test(text) ? text : undefined;
  const escaping = settings.has("escape") ? settings.choice("escape", ["backslash", "none"] as const) : undefined;
  if (settings.has("quote") && escaping !== "backslash") throw new UsageError("--quote needs --escape backslash");
  return {
    separator: settings.has("separator")
      ? settings.parsed("separator", "a sign such as ; or the word tab", separator)
      : undefined,
    headerRow: settings.has("header-row") ? settings.integer("header-row", 1) : undefined,
    columns: settings.list("columns"),
    nullText: settings.optional("null") ?? (escaping === "backslash" ? EXPORT_NULL : undefined),
    escape: escaping,
    quote: settings.has("quote") ? settings.choice("quote", ["double", "none"] as const) : undefined,
    typed: [...(typeNamesFrom(settings)?.keys() ?? [])],
  };
}
