// The catalog keeps the choices of an ENUM or a SET in utf8mb3, and shows a question mark for any other character.
import type { Database } from "@cdc/sql";
import type { ColumnDefinition } from "./definition.ts";

const WIDE_CHARSETS = /^(utf8mb4|utf16|utf16le|utf32|gb18030|binary)$/;

/** A choice as the catalog shows it. */
export function maskedChoice(choice: string, charset: string | undefined): string {
  return charset === "binary"
    ? Buffer.from(choice)
        .toString("latin1")
        .replace(/[\x80-\xff]/g, "?")
    : choice.replace(/[\u{10000}-\u{10ffff}]/gu, "?");
}

/** The indexes of the choices in which a question mark may stand for another character. */
export function uncheckedChoices({ choices = [], checked, charset = "" }: ColumnDefinition): number[] {
  if (!WIDE_CHARSETS.test(charset)) return [];
  return choices.flatMap((choice, at) => (choice.includes("?") && !checked?.includes(at) ? [at] : []));
}

/** The column with choices that are known to be spelled right. */
export function withExactChoices(column: ColumnDefinition, choices: readonly string[] | undefined): ColumnDefinition {
  const checked = uncheckedChoices({ ...column, choices, checked: undefined });
  return { ...column, choices, checked: checked.length > 0 ? checked : undefined };
}

/**
 * Has the server spell the unchecked choices. MariaDB can make a value of the column's type from its number. MySQL can
 * only show one that a row holds. `from` and `quoted` name the table and the column in SQL.
 */
export async function checkChoices(
  database: Database & { readonly isMariaDb: boolean },
  from: string,
  quoted: string,
  column: ColumnDefinition,
): Promise<ColumnDefinition> {
  const choices = [...(column.choices ?? [])];
  const checked = [...(column.checked ?? [])];
  const isSet = column.base === "set";
  for (const at of uncheckedChoices(column)) {
    const number = isSet ? 1n << BigInt(at) : BigInt(at + 1);
    const sql = database.isMariaDb
      ? `WITH RECURSIVE _cdc_choice (step, choice) AS (
          SELECT 0, t.${quoted} FROM (SELECT 1) one LEFT JOIN ${from} t ON FALSE
          UNION ALL SELECT 1, ${number} FROM _cdc_choice WHERE step = 0
        ) SELECT choice, ${number} FROM _cdc_choice WHERE step = 1`
      : `SELECT ${quoted}, CAST(${quoted} AS UNSIGNED) FROM ${from} WHERE ${quoted} ${isSet ? "&" : "="} ${number} LIMIT 1`;
    const [[text, bits] = []] = await database.query(sql);
    if (typeof text !== "string") continue;
    const earlierMembers = (BigInt(bits ?? 0) % number).toString(2).replaceAll("0", "").length;
    const choice = isSet ? text.split(",")[earlierMembers] : text;
    // The table may have other choices by now.
    if (maskedChoice(choice ?? "", column.charset) !== maskedChoice(choices[at], column.charset)) continue;
    if (choice.includes("\ufffd")) continue;
    choices[at] = choice;
    checked.push(at);
  }
  return { ...column, choices, checked };
}
