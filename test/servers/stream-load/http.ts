// Stream Load: the FE checks and redirects, and the BE loads. Both answer HTTP 200 to most failures.
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import type { Catalog, Database } from "./database.ts";
import { type LoadOptions, namesIn } from "./table.ts";
import { parseAsDoris, parseKeepingDigits } from "./values.ts";

/** The messages of loads that abort, on a cluster that will get over it. */
const PASSING_FAILURES = {
  "too-many-versions": "Too many versions. tablet_id: 10086, version_count: 1001, limit: 1000",
  "compaction-score":
    "Failed to load data into partition 10012, because of too large compaction score, current/limit: 2100.0/2000.",
  "shutting-down": "Service is shutting down, please retry later!",
  "frontend-away": "failed to call frontend service",
};

/** What goes wrong with a load. One with a message aborts, and says that. A function runs when the body is in, and the load goes on once it has settled. */
export type Fault =
  | "none"
  | "drop-before-begin"
  | "drop-before-commit"
  | "drop-after-commit"
  | "commit-late"
  | "fail-hiding-commit"
  | "publish-timeout"
  | keyof typeof PASSING_FAILURES
  | { readonly message: string }
  | (() => Promise<Fault>);

export interface Backend {
  origin: string;
  /** Each load takes the first of these. */
  readonly faults: Fault[];
  /** The label of every load that has arrived, in order. */
  readonly attempts: string[];
}

/** Ids have 64 bits, and those of a Doris cluster that keeps its data apart are this large. */
const FIRST_TXN_ID = 2n ** 56n + 1n;
const LATE_MS = 600;
const MAX_JSON_BYTES = 100 * 1024 * 1024;

function jsonOf(reply: object): string {
  const text = JSON.stringify(reply, (_, value) => (typeof value === "bigint" ? String(value) : value));
  return text.replace(/"TxnId":"(\d+)"/, '"TxnId": $1');
}

function serve(
  handle: (request: IncomingMessage, response: ServerResponse, url: URL) => Promise<object | undefined>,
): Server {
  const listener = (request: IncomingMessage, response: ServerResponse): void => {
    handle(request, response, new URL(request.url, "http://simulator")).then(
      (reply) => reply && response.setHeader("Connection", "close").end(jsonOf(reply)),
      () => response.destroy(),
    );
  };
  return createServer(listener).on("checkContinue", listener);
}

function isAuthorized({ headers }: IncomingMessage, { user, password }: Catalog): boolean {
  return headers.authorization === `Basic ${Buffer.from(`${user}:${password}`).toString("base64")}`;
}

function header({ headers }: IncomingMessage, name: string): string | undefined {
  return headers[name] === undefined ? undefined : Buffer.from(String(headers[name]), "latin1").toString();
}

export function frontend(catalog: Catalog, backend: Backend): Server {
  return serve(async (request, response, url) => {
    const [, , name, action] = url.pathname.split("/").map(decodeURIComponent);
    const failed = (status: number, message: string): object => {
      response.statusCode = status;
      if (catalog.isDoris) return { msg: "Error", code: status === 200 ? 1 : status, data: message, count: 0 };
      return { status: "FAILED", code: "1", msg: message, message };
    };
    if (url.pathname === "/") return {};
    if (!isAuthorized(request, catalog)) return failed(401, "Access denied");
    if (action === "get_load_state") {
      const labels = catalog.databases.get(name)?.labels;
      if (labels === undefined) return failed(200, `unknown database, database=${name}`);
      const state = labels.get(url.searchParams.get("label"))?.state ?? "UNKNOWN";
      if (catalog.isDoris) return { msg: "success", code: 0, data: state, count: 0 };
      return { state, status: "OK", code: "0", msg: "Success", message: "OK" };
    }
    if (name === "transaction" && (catalog.isDoris || !catalog.hasTransactions)) return failed(501, "Not implemented");
    if (name !== "transaction" && !(request.method === "PUT" && /\/_stream_load(_2pc)?$/.test(url.pathname)))
      return failed(404, "Not implemented");
    if (request.method === "PUT" && request.headers.expect !== "100-continue")
      return failed(200, "There is no 100-continue header");
    const origin = catalog.isDoris
      ? backend.origin.replace("//", `//${catalog.user}:${encodeURIComponent(catalog.password)}@`)
      : backend.origin;
    response.writeHead(307, { Location: origin + request.url, Connection: "close", "Content-Length": 0 }).end();
  });
}

function objectsIn(body: Buffer, request: IncomingMessage): Record<string, unknown>[] {
  if (header(request, "format") !== "json") throw new Error("the simulator reads only format: json");
  if (body.length > MAX_JSON_BYTES && header(request, "ignore_json_size") !== "true")
    throw new Error("The size of this batch exceed the max size");
  const text = body.toString();
  const isArray = header(request, "strip_outer_array") === "true";
  if (isArray !== text.startsWith("["))
    throw new Error("Data quality error: strip_outer_array does not match the JSON");
  return isArray
    ? parseKeepingDigits(text)
    : text
        .split("\n")
        .filter((line) => line !== "")
        .map(parseKeepingDigits);
}

function dorisObjectsIn(body: Buffer, request: IncomingMessage): Record<string, unknown>[] {
  if (body.length === 0) return [];
  if (header(request, "format") !== "json") throw new Error("the simulator reads only format: json");
  const texts = header(request, "read_json_by_line") === "true" ? body.toString().match(/[^\n]+/g) : [body.toString()];
  return texts.map((text) => parseAsDoris(text, header(request, "num_as_string") === "true"));
}

function optionsIn(request: IncomingMessage, isDoris: boolean): LoadOptions {
  const fields = header(request, "columns") && namesIn(header(request, "columns"));
  const strict = header(request, "strict_mode") === "true";
  const mark = isDoris ? "__DORIS_DELETE_SIGN__" : "__op";
  const isMarked = fields ? fields.includes(mark) : header(request, "hidden_columns") === mark;
  return {
    fields,
    strict,
    partial: header(request, isDoris ? "partial_columns" : "partial_update") === "true",
    deleteField: isMarked ? mark : undefined,
    sequence: header(request, "function_column.sequence_col"),
    // Old servers go by the first of these, and new ones by the second.
    addsKeys: !isDoris || (!strict && header(request, "partial_update_new_key_behavior") !== "ERROR"),
  };
}

export function backendServer(catalog: Catalog, backend: Backend): Server {
  const errorLogs: string[] = [];
  const txnIds = new Map<string, bigint>();
  const txnIdOf = (label: string): bigint =>
    txnIds.get(label) ?? txnIds.set(label, FIRST_TXN_ID + BigInt(txnIds.size)).get(label);

  const secondPhase = (database: Database, request: IncomingMessage): object => {
    const id = BigInt(header(request, "txn_id") ?? -1);
    const label = header(request, "label") ?? [...txnIds].find(([, other]) => other === id)?.[0];
    if (database.labels.get(label)?.state !== "PRECOMMITTED")
      return { status: "Fail", msg: `transaction [${id}] not found` };
    database.end(label, header(request, "txn_operation") === "commit" ? "VISIBLE" : "ABORTED");
    return { status: "Success", msg: `transaction [${id}] ${header(request, "txn_operation")} successfully.` };
  };

  /** Adds the body's rows to the label's transaction. Gives a reply, whose Status is absent if that went well. */
  const stage = async (
    database: Database,
    name: string,
    label: string,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<object> => {
    if (request.headers.expect) response.writeContinue();
    const objects = (catalog.isDoris ? dorisObjectsIn : objectsIn)(await buffer(request), request);
    if (objects.length === 0 && !catalog.isDoris) throw new Error("all partitions have no load data");
    const { filtered, commit } = database.tables.get(name).stage(objects, optionsIn(request, catalog.isDoris));
    const counts = {
      NumberTotalRows: objects.length,
      NumberLoadedRows: objects.length - filtered.length,
      NumberFilteredRows: filtered.length,
    };
    if (filtered.length / objects.length > Number(header(request, "max_filter_ratio") ?? 0)) {
      const ErrorURL = `${backend.origin}/api/_load_error_log?file=${errorLogs.push(filtered.join("\n")) - 1}`;
      const Message = catalog.isDoris
        ? "[CANCELLED]cancelled: [DATA_QUALITY_ERROR]Encountered unqualified data, stop processing"
        : "too many filtered rows";
      return { ...counts, Status: "Fail", Message, ErrorURL };
    }
    database.labels.get(label).staged.push(commit);
    return counts;
  };

  const streamLoad = async (
    database: Database,
    name: string,
    label: string,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<object | undefined> => {
    const isTwoPhase = catalog.isDoris && header(request, "two_phase_commit") === "true";
    let fault = (isTwoPhase ? undefined : backend.faults.shift()) ?? "none";
    if (!isTwoPhase) backend.attempts.push(label);
    if (fault === "drop-before-begin") return void response.destroy();
    const existing = database.begin(label);
    if (existing !== undefined)
      return {
        Status: "Label Already Exists",
        ExistingJobStatus: { VISIBLE: "FINISHED", PRECOMMITTED: "PRECOMMITTED" }[existing] ?? "RUNNING",
        Message: `Label [${label}] has already been used, relate to txn [${txnIdOf(label)}]`,
      };
    const reply = await stage(database, name, label, request, response).catch((thrown) => ({
      Status: "Fail",
      Message: thrown.message,
    }));
    if (isTwoPhase && !("Status" in reply)) {
      database.labels.get(label).state = "PRECOMMITTED";
      return { Status: "Success", Message: "OK", ...reply };
    }
    while (typeof fault === "function") fault = await fault();
    if (fault === "commit-late") await sleep(LATE_MS, response.destroy());
    const failure = typeof fault === "object" ? fault.message : PASSING_FAILURES[fault];
    database.end(label, "Status" in reply || fault === "drop-before-commit" || failure ? "ABORTED" : "VISIBLE");
    if (failure) return { Status: "Fail", Message: failure };
    if (/^drop|late$/.test(String(fault))) return void response.destroy();
    if (fault === "fail-hiding-commit") return { Status: "Fail", Message: "Transaction status unknown" };
    return { Status: fault === "publish-timeout" ? "Publish Timeout" : "Success", Message: "OK", ...reply };
  };

  const transact = async (
    database: Database,
    step: string,
    label: string,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<object> => {
    if (step === "begin")
      return { Status: database.begin(label) === undefined ? "OK" : "LABEL_ALREADY_EXISTS", Message: "" };
    const transaction = database.labels.get(label);
    if (!transaction?.state.startsWith("PREPARE"))
      return { Status: "TXN_NOT_EXISTS", Message: "Transaction Not Exist" };
    if (step === "load")
      return { Status: "OK", ...(await stage(database, header(request, "table"), label, request, response)) };
    if (step === "prepare") transaction.state = "PREPARED";
    else database.end(label, step === "commit" ? "VISIBLE" : "ABORTED");
    return { Status: "OK", Message: "" };
  };

  return serve(async (request, response, url) => {
    const [, , first, second] = url.pathname.split("/").map(decodeURIComponent);
    if (first === "_load_error_log") return void response.end(errorLogs[Number(url.searchParams.get("file"))]);
    const isTransaction = first === "transaction";
    const [owner, name] = isTransaction ? [header(request, "db"), header(request, "table")] : [first, second];
    const database = catalog.databases.get(owner);
    const label = header(request, "label") ?? `load_${txnIds.size}`;
    const refusal = (Message: string): object => ({
      TxnId: -1,
      Label: label,
      Status: isTransaction ? "FAILED" : "Fail",
      Message,
    });
    if (!isAuthorized(request, catalog)) return refusal("no valid Basic authorization");
    if (!/^[-\w]{1,128}$/.test(label) || header(request, "enable_merge_commit"))
      return refusal(`Label format error: ${label}`);
    if (database === undefined) return refusal(`unknown database, database=${owner}`);
    if (second === "_stream_load_2pc") return secondPhase(database, request);
    if (!/^(off_mode)?$/.test(header(request, "group_commit") ?? ""))
      return refusal("label and group_commit can't be set at the same time");
    if (!database.tables.has(name) && (!isTransaction || /begin|load/.test(second)))
      return refusal(`unknown table "${owner}.${name}"`);
    const reply = await (isTransaction ? transact : streamLoad)(database, second, label, request, response);
    const phases = catalog.isDoris ? { TwoPhaseCommit: header(request, "two_phase_commit") ?? "false" } : {};
    return reply && { TxnId: txnIdOf(label), Label: label, ...phases, ...reply };
  });
}
