// Hologres, simulated from the vendor's docs and client by a proxy before PostgreSQL. It refuses what Hologres does not
// have, and translates what only Hologres has. A stream copy here is whole or nothing, which the real one is not.
import { randomBytes } from "node:crypto";
import { connect, createServer, type Socket } from "node:net";
import { listen } from "./listen.ts";
import type { SqlDatabase, SqlServer } from "./postgres.ts";

const SETTINGS = ["enable_transaction", "enable_fixed_dispatcher", "copy_enable_on_conflict", "target_shard_list"];
const COPY = /^COPY (".*") \((.*)\) FROM STDIN WITH \((STREAM_MODE true, )?(FORMAT csv.*?)(, ON_CONFLICT update)?\)$/s;
const CATALOG = `CREATE FUNCTION hg_version() RETURNS text LANGUAGE sql AS $$ SELECT 'Hologres 3.0.0, simulated' $$;
  CREATE DOMAIN roaringbitmap AS bytea;
  CREATE SCHEMA hologres;
  CREATE TABLE hologres.hg_table_properties (table_namespace text, table_name text, property_key text, property_value text);
  CREATE TABLE hologres.hg_table_group_properties (tablegroup_name text, property_key text, property_value text);
  CREATE PROCEDURE set_table_property(name text, key text, value text) LANGUAGE sql AS $$
    INSERT INTO hologres.hg_table_properties VALUES ('public', name, key, value);
    INSERT INTO hologres.hg_table_properties SELECT 'public', name, 'table_group', name WHERE key = 'shard_count';
    INSERT INTO hologres.hg_table_group_properties SELECT name, key, value WHERE key = 'shard_count' $$`;
/** A timestamptz keeps milliseconds, though the catalog names no precision. */
const MILLISECONDS = `CREATE FUNCTION hologres.cut() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
    RETURN jsonb_populate_record(NEW, (
      SELECT jsonb_object_agg(name, date_trunc('milliseconds', (to_jsonb(NEW) ->> name)::timestamptz))
      FROM unnest(TG_ARGV) AS name)); END $$;
  CREATE FUNCTION hologres.add_cuts() RETURNS event_trigger LANGUAGE plpgsql AS $$ DECLARE made record; BEGIN
    FOR made IN SELECT attrelid::regclass AS name, string_agg(quote_literal(attname), ',') AS columns
      FROM pg_attribute JOIN pg_class ON oid = attrelid
      WHERE atttypid = 'timestamptz'::regtype AND relkind = 'r'
        AND oid IN (SELECT objid FROM pg_event_trigger_ddl_commands()) GROUP BY attrelid
    LOOP EXECUTE format('CREATE OR REPLACE TRIGGER cuts BEFORE INSERT OR UPDATE ON %s
      FOR EACH ROW EXECUTE FUNCTION hologres.cut(%s)', made.name, made.columns); END LOOP; END $$;
  CREATE EVENT TRIGGER adds_cuts ON ddl_command_end WHEN TAG IN ('CREATE TABLE', 'ALTER TABLE')
    EXECUTE FUNCTION hologres.add_cuts()`;

export interface Copy {
  readonly mode: "stream" | "bulk";
  readonly shards: string | undefined;
  csv: string;
}

export interface HologresDatabase extends SqlDatabase {
  readonly copies: Copy[];
  stop(): Promise<void>;
}

function refusal(message: string): string {
  return `DO $$ BEGIN RAISE feature_not_supported USING MESSAGE = '${message}'; END $$`;
}

/** What one connection has set and begun. */
class Session {
  readonly settings = new Map<string, string>();
  isInTransaction = false;
  copy: Copy | undefined;
  readonly #database: SqlDatabase;
  readonly #copies: Copy[];

  constructor(database: SqlDatabase, copies: Copy[]) {
    this.#database = database;
    this.#copies = copies;
  }

  async translate(sql: string): Promise<string> {
    if (sql.startsWith("SET hg_")) {
      const given = [...sql.matchAll(/SET hg_experimental_(\w+) = '?([\w,]+)/g)];
      for (const [, name, value] of given) this.settings.set(name, value);
      return given.every(([, name]) => SETTINGS.includes(name))
        ? "SELECT"
        : refusal("unrecognized configuration parameter");
    }
    if (/^(BEGIN|COMMIT|ROLLBACK)\b/.test(sql)) {
      this.isInTransaction = sql.startsWith("BEGIN") && this.settings.get("enable_transaction") === "on";
      return sql.startsWith("BEGIN") && !this.isInTransaction ? "SELECT" : sql;
    }
    if (/^CREATE TEMP|^SELECT pg_\w*advisory|\) OVERRIDING /.test(sql)) return refusal("not supported in Hologres");
    if (this.isInTransaction && /^(CREATE|ALTER|COPY)/.test(sql)) return refusal("not supported in a transaction");
    if (this.isInTransaction && this.settings.get("enable_fixed_dispatcher") !== "off")
      return refusal("the fixed plan is not atomic");
    return sql.startsWith("COPY") ? this.#copy(sql) : sql;
  }

  /** A copy that replaces rows goes into a view, whose trigger does that. */
  async #copy(sql: string): Promise<string> {
    const [, table, columns, stream, format, replaces] = COPY.exec(sql) ?? [];
    if (table === undefined) return refusal("only CSV is known to work");
    if (replaces && !stream && this.settings.get("copy_enable_on_conflict") !== "on")
      return refusal("on_conflict is off");
    const [[kind, version]] = await this.#database.sql(
      `SELECT relkind, hg_version() FROM pg_class WHERE oid = $name$${table}$name$::regclass`,
    );
    if (kind === "p" && (!stream || /^Hologres ([012]|3\.0)\./.test(version)))
      return refusal("cannot copy into a partitioned table");
    this.copy = { mode: stream ? "stream" : "bulk", shards: this.settings.get("target_shard_list"), csv: "" };
    this.#copies.push(this.copy);
    if (!replaces) return `COPY ${table} (${columns}) FROM STDIN WITH (${format})`;
    const names = columns.match(/"(?:[^"]|"")*"/g);
    const view = `hologres.copy_${randomBytes(6).toString("hex")}`;
    const [[key]] = await this.#database.sql(
      `SELECT quote_ident(conname) FROM pg_constraint WHERE contype = 'p' AND conrelid = $name$${table}$name$::regclass`,
    );
    await this.#database.sql(`CREATE VIEW ${view} AS SELECT ${columns} FROM ${table};
      CREATE FUNCTION ${view}() RETURNS trigger LANGUAGE plpgsql AS $body$ BEGIN
        INSERT INTO ${table} (${columns}) VALUES (${names.map((name) => `NEW.${name}`)})
        ON CONFLICT ON CONSTRAINT ${key} DO UPDATE SET ${names.map((name) => `${name} = excluded.${name}`)};
        RETURN NEW; END $body$;
      CREATE TRIGGER replaces INSTEAD OF INSERT ON ${view} FOR EACH ROW EXECUTE FUNCTION ${view}()`);
    return `COPY ${view} FROM STDIN WITH (${format})`;
  }
}

async function relay(client: Socket, server: Socket, session: Session): Promise<void> {
  let rest = Buffer.alloc(0);
  for await (const chunk of client) {
    rest = Buffer.concat([rest, chunk]);
    // The messages that open a connection have no type, and a length whose first byte is 0.
    for (let start = Number(rest[0] !== 0); rest.length >= start + 4; start = Number(rest[0] !== 0)) {
      const end = start + rest.readInt32BE(start);
      if (rest.length < end) break;
      const type = rest.toString("latin1", 0, start);
      const message = rest.subarray(0, end);
      rest = rest.subarray(end);
      if (type === "d" && session.copy) session.copy.csv += message.subarray(5);
      if (type !== "Q" && type !== "P") {
        server.write(message);
        continue;
      }
      const textAt = type === "Q" ? 5 : message.indexOf(0, 5) + 1;
      const textEnd = message.indexOf(0, textAt);
      const text = await session.translate(message.toString("utf8", textAt, textEnd));
      const translated = Buffer.concat([message.subarray(0, textAt), Buffer.from(text), message.subarray(textEnd)]);
      translated.writeInt32BE(translated.length - 1, 1);
      server.write(translated);
    }
  }
}

export async function hologresOn(postgres: SqlServer): Promise<HologresDatabase> {
  const copies: Copy[] = [];
  const proxy = await listen(
    createServer({ noDelay: true }, (client) => {
      const server = connect({ port: postgres.port, host: "127.0.0.1", noDelay: true });
      server
        .on("error", () => {})
        .on("close", () => client.destroy())
        .pipe(client);
      relay(client, server, new Session(database, copies))
        .catch(() => {})
        .finally(() => server.end());
    }),
  );
  const database = await postgres.database(proxy.port);
  await database.sql(`${CATALOG}; ${MILLISECONDS}`);
  const { PGUSER, PGPASSWORD, PGDATABASE } = database.env;
  const env = {
    HOLOGRES_ENDPOINT: proxy.address,
    HOLOGRES_USERNAME: PGUSER,
    HOLOGRES_PASSWORD: PGPASSWORD,
    HOLOGRES_DATABASE: PGDATABASE,
  };
  return { ...database, env, copies, stop: proxy.close };
}
