// A write that is logged as a statement has no rows in the binlog. It is harmless only if it is known to have left the
// chosen tables alone, which a view, a trigger, a stored function or a foreign key need not do.
import { quote } from "@cdc/base";
import { fullName, type TableName } from "@cdc/sql";
import type { MySql } from "../database.ts";
import { identifier, literal } from "../values.ts";
import { type Tokens, Unparsed } from "./tokens.ts";

/** Words that a bracket may follow, and the commonest of the server's own functions, which no stored one can override. */
const BUILT_IN = new Set(
  `all and any as between binary by case char decimal div else exists from in index interval join key like mod not on or
  partition row select set then union using value values when where xor
  abs avg bit_xor cast ceil coalesce concat concat_ws conv convert count crc32 curdate current_date current_timestamp
  date date_add date_format date_sub floor from_unixtime greatest hex if ifnull isnull last_insert_id least left length
  lower lpad max md5 min name_const now nullif rand repeat replace right round sha1 sha2 substring sum trim unhex
  unix_timestamp upper utc_timestamp uuid`.split(/\s+/),
);
const MODIFIERS = ["low_priority", "high_priority", "delayed", "quick", "ignore", "into"];

/** Takes a write up to the end of its list of tables, and returns those that it may change. */
export function targetsOf(tokens: Tokens, nameIn: (tokens: Tokens) => TableName): TableName[] {
  const verb = tokens.take("insert", "replace", "load", "update", "delete");
  if (verb === undefined) throw new Unparsed();
  if (verb === "load") tokens.skipPast("into table");
  while (tokens.take(...MODIFIERS));
  if (verb === "delete") tokens.skipPast("from");
  const name = (): TableName => {
    if (tokens.word === "(") throw new Unparsed();
    return nameIn(tokens);
  };
  const targets = [name()];
  if (verb !== "update" && verb !== "delete") return targets;
  while (!tokens.isAtEnd && !tokens.peek("set", "where", "order by", "limit")) {
    const startsTable = tokens.take(",", "join", "straight_join") ?? (!tokens.peek("using (") && tokens.take("using"));
    if (startsTable) targets.push(name());
    else tokens.skip();
  }
  return targets;
}

/** The first function that the statement calls and that may be a stored one. */
export function unknownCall(tokens: Tokens): string | undefined {
  const found = tokens.calls().find(({ word, before }) => {
    const namesTable = /^(into|table|insert|replace|ignore|exists|references)$/.test(before.at(0) ?? "");
    return !namesTable && (before.length > 1 || !BUILT_IN.has(word));
  });
  return found?.text;
}

/** The catalog shows a table's triggers only to an account that could change them. */
async function canListTriggers(database: MySql, { schema, bare }: TableName): Promise<boolean> {
  const scopes = ["*.*", `${identifier(schema)}.*`, `${identifier(schema)}.${identifier(bare)}`];
  return (await database.query("SHOW GRANTS")).some(([grant]) => {
    const [, privileges = "", scope = ""] = /^GRANT (.*?) ON (.*?) TO /s.exec(grant ?? "") ?? [];
    return /(^|, )(ALL PRIVILEGES|TRIGGER)(,|$)/.test(privileges) && scopes.includes(scope.replaceAll("\\_", "_"));
  });
}

/** Why a write to this table may have changed others; undefined if it cannot have. */
export async function sideEffectOf(database: MySql, table: TableName): Promise<string | undefined> {
  const name = quote(fullName(table));
  const schema = literal(table.schema);
  const bare = literal(table.bare);
  const [[type, engine] = []] = await database.query(
    `SELECT TABLE_TYPE, ENGINE FROM information_schema.TABLES WHERE TABLE_SCHEMA = ${schema} AND TABLE_NAME = ${bare}`,
  );
  if (type === undefined) return `${name} is gone, or the account may not read it`;
  if (type === "VIEW") return `${name} is a view`;
  if (/^MRG_/i.test(engine ?? "")) return `${name} merges other tables`;
  const triggers = await database.query(
    `SELECT 1 FROM information_schema.TRIGGERS WHERE EVENT_OBJECT_SCHEMA = ${schema} AND EVENT_OBJECT_TABLE = ${bare}`,
  );
  if (triggers.length > 0) return `${name} has a trigger`;
  if (await canListTriggers(database, table)) return undefined;
  return `${name} may have a trigger, which only an account with the TRIGGER privilege on it can see`;
}
