// What lets PostgreSQL skip or change a write, and report no error.
import { quote } from "@cdc/base";
import type { Connection } from "./connection.ts";

/** A trigger's `tgtype` has 1 for FOR EACH ROW and 2 for BEFORE. Policies count only where they bind this account. */
const CAUSES = `WITH RECURSIVE family AS (
    SELECT $1::regclass::oid AS member UNION SELECT inhrelid FROM pg_inherits JOIN family ON inhparent = member
  ), policies AS (
    SELECT polcmd::text, polpermissive, pg_get_expr(polqual, polrelid) AS condition FROM pg_policy
    WHERE polrelid = $1::regclass AND EXISTS (
      SELECT FROM unnest(polroles) AS role WHERE CASE role WHEN 0 THEN true ELSE pg_has_role(role, 'USAGE') END)
  )
  SELECT 'trigger' AS kind, tgname::text AS name FROM pg_trigger JOIN family ON tgrelid = member
    WHERE tgtype & 3 = 3 AND tgenabled <> 'D'
  UNION SELECT 'rule', rulename::text FROM pg_rewrite WHERE ev_class = $1::regclass AND ev_enabled <> 'D'
  UNION SELECT 'policy', command FROM unnest('{r,w,d}'::text[]) AS command
    WHERE row_security_active($1::regclass::oid) AND NOT (
      EXISTS (SELECT FROM policies WHERE polcmd IN (command, '*') AND polpermissive AND condition = 'true')
      AND NOT EXISTS (SELECT FROM policies WHERE polcmd IN (command, '*') AND NOT polpermissive AND condition <> 'true'))
  ORDER BY 1, 2`;

export interface Interference {
  /** Each as a message names it. */
  readonly causes: readonly string[];
  readonly hasTriggers: boolean;
  readonly hasRules: boolean;
  /** The table may have rows that this account cannot read. */
  readonly hidesRows: boolean;
}

/** Undefined if every write to the table is made as it is given, or fails. */
export async function interferenceWith(connection: Connection, quoted: string): Promise<Interference | undefined> {
  const rows = await connection.query(CAUSES, quoted);
  if (rows.length === 0) return undefined;
  const causes = rows.map(({ kind, name }) =>
    kind === "policy" ? "row-level security" : `the ${kind} ${quote(String(name))}`,
  );
  return {
    causes: [...new Set(causes)],
    hasTriggers: rows.some(({ kind }) => kind === "trigger"),
    hasRules: rows.some(({ kind }) => kind === "rule"),
    hidesRows: rows.some(({ kind, name }) => kind === "policy" && name === "r"),
  };
}
