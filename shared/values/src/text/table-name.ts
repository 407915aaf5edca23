// A table's name in `_cdc.table` is its parts with dots between: `shop.orders`, or `public."eu.orders"`.

const PART = /"((?:[^"]|"")+)"(?=\.|$)|[^.]*/y;

/** A part that holds a dot, or starts with a double quote, is quoted as in SQL. So no two tables share a name. */
export function joinTableName(...parts: readonly string[]): string {
  return parts.map((part) => (/^"|\./.test(part) ? `"${part.replaceAll('"', '""')}"` : part)).join(".");
}

/** The reverse of `joinTableName`. It gives at least one part, and the last is the table's own name. */
export function splitTableName(name: string): string[] {
  const parts: string[] = [];
  for (let at = 0; at <= name.length; at++) {
    PART.lastIndex = at;
    const [whole = "", quoted] = PART.exec(name) ?? [];
    parts.push(quoted === undefined ? whole : quoted.replaceAll('""', '"'));
    at += whole.length;
  }
  return parts;
}
