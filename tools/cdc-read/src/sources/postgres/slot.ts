// A job's replication slot, and the one that a peek has while its connection lasts.
import { CdcError, quote, Unreachable } from "@cdc/base";
import { identifier, literal, lsnOf, lsnText, type Postgres, sqlStateOf } from "@cdc/postgres";
import type { Client } from "pg";

/** A slot's name has only these signs, so any other name gets a digest that keeps it apart. */
export async function slotNameOf(job: string): Promise<string> {
  if (/^[a-z0-9_]{1,59}$/.test(job)) return `cdc_${job}`;
  const { createHash } = await import("node:crypto");
  const readable = job
    .toLowerCase()
    .replace(/[^a-z0-9]+/g, "_")
    .slice(0, 48);
  return `cdc_${readable}_${createHash("sha1").update(job).digest("hex").slice(0, 8)}`;
}

/** Checks that the server is set up for capture, and returns the database's id. The error names what is missing. */
export async function checkServer(database: Postgres): Promise<{ id: string; version: number; isStandby: boolean }> {
  const [[level, version, id, isStandby]] = await database.query(
    "SELECT current_setting('wal_level'), current_setting('server_version_num'), (SELECT oid FROM pg_database WHERE datname = current_database()), pg_is_in_recovery()",
  );
  if (Number(version) < 130_000)
    throw new CdcError("capture needs PostgreSQL 13 or later; read this server with --cursor or --query");
  if (level !== "logical")
    throw new CdcError(`the server's wal_level is ${level}; run ALTER SYSTEM SET wal_level = logical, and restart it`);
  return { id: String(id), version: Number(version), isStandby: isStandby === "t" };
}

export function connectForReplication(database: Postgres): Promise<Client> {
  return database.connect({ replication: "database" }).catch((thrown: CdcError) => {
    if (sqlStateOf(thrown.cause) !== "42501") throw thrown;
    const role = identifier(database.account.user ?? "");
    throw new CdcError(`${thrown.message}; run ALTER ROLE ${role} REPLICATION, or on RDS grant it rds_replication`, {
      cause: thrown,
    });
  });
}

export interface SlotState {
  readonly confirmed: bigint;
  /** The process that is reading it, and the name that it gave. */
  readonly reader: { readonly pid: number; readonly name: string | null } | undefined;
}

export async function slotState(database: Postgres, name: string): Promise<SlotState | undefined> {
  const [found] =
    await database.query(`SELECT confirmed_flush_lsn, active_pid, wal_status, plugin = 'pgoutput' AND database = current_database(),
    (SELECT application_name FROM pg_stat_activity WHERE pid = active_pid) FROM pg_replication_slots WHERE slot_name = ${literal(name)}`);
  if (found === undefined) return undefined;
  const [confirmed, pid, status, isUsable, reader] = found;
  if (isUsable !== "t")
    throw new CdcError(`the slot ${quote(name)} is not for pgoutput in this database; name another with --slot`);
  if (status === "lost")
    throw new CdcError(
      `the server has dropped log that the slot ${quote(name)} still needed; raise max_slot_wal_keep_size, drop the slot, and start a new job`,
    );
  return {
    confirmed: lsnOf(confirmed ?? "0/0"),
    reader: pid === null ? undefined : { pid: Number(pid), name: reader },
  };
}

/** Returns the position from which the new slot has every transaction. It waits for those that are open to end. */
export async function createSlot(
  database: Postgres,
  client: Client,
  name: string,
  kind: "" | "TEMPORARY",
): Promise<bigint> {
  const [[, start]] = await database
    .run(client, `CREATE_REPLICATION_SLOT ${identifier(name)} ${kind} LOGICAL pgoutput NOEXPORT_SNAPSHOT`)
    .catch((cause: CdcError) => {
      if (sqlStateOf(cause.cause) !== "53400") throw cause;
      throw new CdcError("all of the server's replication slots are in use; drop one, or raise max_replication_slots", {
        cause,
      });
    });
  return lsnOf(String(start));
}

/** Makes sure that the slot still has all that comes after `position`. */
export function assertHolds(name: string, state: SlotState | undefined, position: bigint): void {
  if (state === undefined)
    throw new CdcError(
      `the slot ${quote(name)} is gone, and with it the changes since ${lsnText(position)}; check the database and --slot, or start a new job`,
    );
  if (state.confirmed > position)
    throw new CdcError(
      `another reader has moved the slot ${quote(name)} past this job's place, ${lsnText(position)}; start a new job, with a slot of its own`,
    );
}

/** An older run of the job may be frozen, or cut off without the server's knowing. */
export async function evict(database: Postgres, name: string, { reader }: SlotState, ownName: string): Promise<void> {
  if (reader === undefined) return;
  if (reader.name === ownName) await database.query(`SELECT pg_terminate_backend(${reader.pid})`);
  throw new Unreachable(`the slot ${quote(name)} is being read by the server's process ${reader.pid}`);
}
