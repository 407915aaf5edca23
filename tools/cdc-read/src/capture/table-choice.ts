// Which tables a capture reads.
import { messageOf, UsageError } from "@cdc/base";
import { fullName, type TableName, unquotedName } from "@cdc/sql";

export interface TableSelection {
  /** The name of one table. It takes precedence over `tables`. */
  readonly table?: string;
  /** Regular expressions with commas between them. By default every table is chosen. */
  readonly tables?: string;
}

export type TableChoice = (table: TableName) => boolean;

/** A name without its schema counts only within `home`, if there is one. The loaders' own tables never count. */
export function tableChoice({ table: one, tables = ".*" }: TableSelection, home: string | undefined): TableChoice {
  const given = one === undefined ? tables : one.replace(/\W/g, "\\$&");
  let pattern: RegExp;
  try {
    // A comma outside brackets stands between two patterns.
    pattern = new RegExp(
      `^(?:${given.replace(/\\.|\{[^}]*\}|\[[^\]]*\]|, */g, (found) => (found[0] === "," ? "|" : found))})$`,
      "s",
    );
  } catch (cause) {
    throw new UsageError(`--tables must be a regular expression: ${messageOf(cause)}`, { cause });
  }
  // Else `p.*` would take every table of the schema `public`.
  const hasDot = /\\\.|\[\.\]|\.[\w.(["]/.test(given);
  return (table) => {
    if (table.bare.startsWith("_cdc_job")) return false;
    if ((home === undefined || table.schema === home) && pattern.test(table.bare)) return true;
    const name = fullName(table);
    return (hasDot || given.includes(`${table.schema}.`)) && (pattern.test(name) || pattern.test(unquotedName(name)));
  };
}

/** The tables whose very names are given, and not only a pattern that matches them. */
export function tableNames({ table: one, tables }: TableSelection): TableChoice {
  const patterns = tables?.split(/, *|\|/) ?? [];
  const given = new Set([one, ...patterns.map((pattern) => pattern.replace(/\\(\W)/g, "$1"))]);
  return (table) => [table.bare, fullName(table), unquotedName(fullName(table))].some((name) => given.has(name));
}
