import { CdcError, clip, randomId, Unreachable } from "@cdc/base";
import type { Part } from "../../batch/part.ts";
import { backquoted } from "../../table/catalog.ts";
import type { TableSchema } from "../../table/schema.ts";
import type { ProvenLoad } from "../load.ts";
import type { WriteResult } from "../sink.ts";
import { type Cluster, checkAccount } from "./cluster.ts";
import { exchange, Frontends } from "./http.ts";
import { fieldsOf, type LabelState, messageIn, readLabelState, readLoadReply } from "./reply.ts";
import type { Warehouse } from "./sql.ts";
import type { Vendor } from "./vendor.ts";

/** An older label is likelier to be forgotten before it is needed. */
const MAX_PROOF_AGE_MS = 60_000;
const ERROR_LOG_TIMEOUT_MS = 5000;

/** The fields of a line, then how to make each bitmap from its field. */
function columnsHeader({ action, columns }: Part, schema: TableSchema, deleteField = ""): string {
  const bitmaps = schema.columns.filter(({ name, type }) => type.kind === "bitmap" && columns.includes(name));
  return [
    ...columns.map(backquoted),
    ...(action === "upsert" || action === "delete" ? [deleteField] : []),
    ...bitmaps.map(({ name }) => `${backquoted(name)}=bitmap_from_string(${backquoted(name)})`),
  ].join(",");
}

/** The first rejected row with the server's reason, if the BE gives them out. */
async function firstRejection(errorUrl: string | undefined, signal: AbortSignal): Promise<string> {
  if (errorUrl === undefined) return "";
  try {
    const { status, text } = await exchange(new URL(errorUrl), { method: "GET" }, ERROR_LOG_TIMEOUT_MS, signal);
    if (status === 200 && text.trim() !== "") return `: ${clip(text.trim().split("\n")[0], 600)}`;
  } catch {
    // The loader may be unable to reach a BE that the user can reach, so the message gives the address instead.
  }
  return ` (see ${errorUrl})`;
}

/** Stream Load, with the load's id as its label. */
export class StreamLoader {
  readonly #cluster: Cluster;
  readonly #vendor: Vendor;
  readonly #warehouse: Warehouse;
  readonly #frontends: Frontends;
  readonly #signal: AbortSignal;
  #newest: { label: string; atMs: number } | undefined;

  constructor(cluster: Cluster, vendor: Vendor, warehouse: Warehouse, signal: AbortSignal) {
    this.#signal = signal;
    this.#vendor = vendor;
    this.#warehouse = warehouse;
    this.#cluster = cluster;
    this.#frontends = new Frontends(cluster, signal);
  }

  async stateOf(label: string): Promise<LabelState> {
    const path = `/api/${encodeURIComponent(this.#cluster.database)}/get_load_state?label=${label}`;
    const response = await this.#frontends.send(path, { method: "GET" });
    const state = readLabelState(response);
    if (state !== undefined) return state;
    const problem = `${this.#cluster.server} gives no label's state: ${messageIn(response)}`;
    if ([response.status, fieldsOf(response).code].some((code) => code === 401 || code === 403))
      throw new CdcError(`${problem}; ${checkAccount(this.#cluster)}`);
    throw /unknown database/i.test(problem)
      ? new CdcError(`${problem}; create it, or check the JDBC URL`)
      : new Unreachable(problem);
  }

  /**
   * The server forgets the oldest labels first. So while it knows one that ended before a load began, it cannot have
   * forgotten that load. Where we have no recent label, an empty transaction that is rolled back makes one.
   */
  async retentionProof(parts: readonly Part[], lastLoad: string | undefined): Promise<string | undefined> {
    const table = parts.find(({ action }) => action === "append")?.table;
    if (table === undefined) return undefined;
    if (this.#newest === undefined || Date.now() - this.#newest.atMs > MAX_PROOF_AGE_MS) await this.#makeLabel(table);
    return this.#newest?.label ?? lastLoad;
  }

  async write(load: ProvenLoad): Promise<WriteResult> {
    const {
      id: label,
      parts: [part],
      sent,
      retentionProof,
    } = load;
    if (part.action === "truncate") {
      await this.#warehouse.truncate(part.table);
      return { status: "committed", isUnmarked: true };
    }
    const state = sent === "never" ? "aborted" : await this.stateOf(label);
    if (state === "done" || state === "running") return this.#resultOf(label, state);
    // Sending keyed rows again does no harm, since no later batch of the job has started.
    if (
      state === "unknown" &&
      part.action === "append" &&
      (retentionProof === undefined || (await this.stateOf(retentionProof)) === "unknown")
    ) {
      return {
        status: "forgotten",
        reason: `${this.#cluster.server} can no longer tell whether it has loaded ${label} into ${part.table}`,
      };
    }
    return this.#send(label, part);
  }

  async #makeLabel(table: string): Promise<void> {
    const label = `cdc_witness_${randomId()}`;
    try {
      await this.#vendor.rollBackEmpty(this.#frontends, { label, database: this.#cluster.database, table });
      if ((await this.stateOf(label)) === "aborted") this.#newest = { label, atMs: Date.now() };
    } catch (thrown) {
      if (!(thrown instanceof Unreachable)) throw thrown;
      // This throws again if the server is down, and not if it only lacks the transaction interface.
      await this.stateOf(label);
    }
  }

  async #send(label: string, part: Part): Promise<WriteResult> {
    const { database, timeoutMs } = this.#cluster;
    const path = `/api/${encodeURIComponent(database)}/${encodeURIComponent(part.table)}/_stream_load`;
    const schema = await this.#warehouse.known(part.table);
    if (schema === undefined) return { status: "refused", reason: this.#warehouse.lacks(part.table) };
    const headers = {
      label,
      format: "json",
      columns: columnsHeader(part, schema, this.#vendor.dialect.deleteField),
      strict_mode: "true",
      max_filter_ratio: "0",
      timeout: String(Math.ceil(timeoutMs / 1000)),
      ...this.#vendor.headers(part, schema),
    };
    const reply = readLoadReply(
      await this.#frontends.send(path, {
        method: "PUT",
        headers,
        body: part.body,
      }),
    );
    if (reply.kind === "running") return this.#resultOf(label, "running");
    if (reply.kind === "loaded") {
      if (reply.rows !== undefined && reply.rows !== part.rows) {
        throw new CdcError(
          `${this.#cluster.server} committed ${reply.rows} rows of the ${part.rows} in ${label}; compare ${part.table} with the job's spool before you run again`,
        );
      }
      if (reply.rows !== undefined) this.#newest = { label, atMs: Date.now() };
      return { status: "committed" };
    }
    const state = await this.stateOf(label);
    if (state === "done" || state === "running") return this.#resultOf(label, state);
    if (reply.isTransient)
      return { status: "unsure", reason: `${this.#cluster.server} could not load ${part.table}: ${reply.message}` };
    return {
      status: "refused",
      ofRows: reply.ofRows,
      reason: `${this.#cluster.server} refused a load into ${part.table}: ${reply.message}${await firstRejection(reply.errorUrl, this.#signal)}`,
    };
  }

  #resultOf(label: string, state: "done" | "running"): WriteResult {
    return state === "done"
      ? { status: "committed" }
      : { status: "unsure", reason: `${this.#cluster.server} is still working on ${label}` };
  }
}
