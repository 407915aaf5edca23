import { CdcError, clip } from "@cdc/errors";
import { randomId } from "@cdc/job";
import { Unreachable } from "@cdc/retry";
import type { Delivery, Load, Part } from "../../sink.ts";
import { exchange, Frontends } from "./http.ts";
import { fieldsOf, type LabelState, messageIn, readLabelState, readLoadReply } from "./reply.ts";
import type { Cluster } from "./settings.ts";
import { backquote, truncateTable } from "./sql.ts";

export const DELETE_FIELD = "__op";
/** An older witness is likelier to be forgotten before it is needed. */
const WITNESS_AGE_MS = 60_000;
const ERROR_LOG_TIMEOUT_MS = 5000;

function loadHeaders(label: string, { action, columns }: Part, timeoutMs: number): Record<string, string> {
  return {
    label,
    format: "json",
    columns: [...columns.map(backquote), ...(action === "upsert" ? [DELETE_FIELD] : [])].join(","),
    strict_mode: "true",
    max_filter_ratio: "0",
    ignore_json_size: "true",
    timeout: String(Math.ceil(timeoutMs / 1000)),
    ...(action === "partial" ? { partial_update: "true" } : {}),
  };
}

/** The first rejected row with the server's reason, if the BE gives them out. */
async function firstRejection(errorUrl: string | undefined): Promise<string> {
  if (errorUrl === undefined) return "";
  try {
    const { status, text } = await exchange(new URL(errorUrl), { method: "GET" }, ERROR_LOG_TIMEOUT_MS);
    if (status === 200 && text.trim() !== "") return `: ${clip(text.trim().split("\n")[0], 600)}`;
  } catch {
    // A BE may be out of the loader's reach, and within the user's.
  }
  return ` (see ${errorUrl})`;
}

/** Stream Load, with the load's id as its label. */
export class StreamLoader {
  readonly #cluster: Cluster;
  readonly #frontends: Frontends;
  #newest: { label: string; atMs: number } | undefined;

  constructor(cluster: Cluster) {
    this.#cluster = cluster;
    this.#frontends = new Frontends(cluster);
  }

  async stateOf(label: string): Promise<LabelState> {
    const path = `/api/${encodeURIComponent(this.#cluster.database)}/get_load_state?label=${label}`;
    const response = await this.#frontends.send(path, { method: "GET" });
    const state = readLabelState(response);
    if (state !== undefined) return state;
    const problem = `StarRocks gives no label's state: ${messageIn(response)}`;
    if (response.status === 401 || response.status === 403)
      throw new CdcError(`${problem}; check STARROCKS_USER and STARROCKS_PASSWORD`);
    throw /unknown database/.test(problem)
      ? new CdcError(`${problem}; create it, or check the JDBC URL`)
      : new Unreachable(problem);
  }

  /**
   * The server forgets the oldest labels first. So while it knows one that ended before a load began, it cannot have
   * forgotten that load. Where we have no recent label, an empty transaction that is rolled back makes one.
   */
  async witness(parts: readonly Part[], lastLoad: string | undefined): Promise<string | undefined> {
    const table = parts.find(({ action }) => action === "append")?.table;
    if (table === undefined) return undefined;
    if (this.#newest === undefined || Date.now() - this.#newest.atMs > WITNESS_AGE_MS) await this.#makeLabel(table);
    return this.#newest?.label ?? lastLoad;
  }

  async deliver(load: Load): Promise<Delivery> {
    const {
      id: label,
      parts: [part],
      sent,
      witness,
    } = load;
    if (part.action === "truncate")
      return truncateTable(this.#cluster, part.table).then(() => ({ status: "committed" }));
    const state = sent === "never" ? "aborted" : await this.stateOf(label);
    if (state === "done" || state === "running") return this.#settled(label, state);
    // Sending keyed rows again does no harm, since no later batch of the job has started.
    if (
      state === "unknown" &&
      part.action === "append" &&
      (witness === undefined || (await this.stateOf(witness)) === "unknown")
    ) {
      return {
        status: "forgotten",
        reason: `StarRocks can no longer tell whether it has loaded ${label} into ${part.table}`,
      };
    }
    return this.#send(label, part);
  }

  async #makeLabel(table: string): Promise<void> {
    const label = `cdc_witness_${randomId()}`;
    const headers = { label, db: this.#cluster.database, table, timeout: "60" };
    try {
      for (const step of ["begin", "rollback"]) {
        const response = await this.#frontends.send(`/api/transaction/${step}`, {
          method: "POST",
          headers,
          body: Buffer.alloc(0),
        });
        if (fieldsOf(response).Status !== "OK") return;
      }
      this.#newest = { label, atMs: Date.now() };
    } catch (thrown) {
      if (!(thrown instanceof Unreachable)) throw thrown;
      // This throws again if the server is down, and not if it only lacks the transaction interface.
      await this.stateOf(label);
    }
  }

  async #send(label: string, part: Part): Promise<Delivery> {
    const { database, timeoutMs } = this.#cluster;
    const path = `/api/${encodeURIComponent(database)}/${encodeURIComponent(part.table)}/_stream_load`;
    const reply = readLoadReply(
      await this.#frontends.send(path, {
        method: "PUT",
        headers: loadHeaders(label, part, timeoutMs),
        body: part.body,
      }),
    );
    if (reply.kind === "running") return this.#settled(label, "running");
    if (reply.kind === "loaded") {
      if (reply.rows !== undefined && reply.rows !== part.rows) {
        throw new CdcError(
          `StarRocks committed ${reply.rows} rows of the ${part.rows} in ${label}; compare ${part.table} with the job's spool before you run again`,
        );
      }
      if (reply.rows !== undefined) this.#newest = { label, atMs: Date.now() };
      return { status: "committed" };
    }
    const state = await this.stateOf(label);
    if (state === "done" || state === "running") return this.#settled(label, state);
    if (reply.passing) return { status: "unsure", reason: `StarRocks could not load ${part.table}: ${reply.message}` };
    return {
      status: "refused",
      reason: `StarRocks refused a load into ${part.table}: ${reply.message}${await firstRejection(reply.errorUrl)}`,
    };
  }

  #settled(label: string, state: "done" | "running"): Delivery {
    return state === "done"
      ? { status: "committed" }
      : { status: "unsure", reason: `StarRocks is still working on ${label}` };
  }
}
