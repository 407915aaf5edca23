// Stream Load: the FE checks and redirects, and the BE loads. Both answer HTTP 200 to most failures.
import { createServer, type IncomingMessage, type Server, type ServerResponse } from "node:http";
import { buffer } from "node:stream/consumers";
import { setTimeout as sleep } from "node:timers/promises";
import type { Catalog, Database } from "./database.ts";
import { namesIn } from "./table.ts";
import { parseKeepingDigits } from "./values.ts";

/** What goes wrong with a load. A function runs when the body is in, and the load goes on once it has settled. */
export type Fault =
  | "none"
  | "drop-before-begin"
  | "drop-before-commit"
  | "drop-after-commit"
  | "commit-late"
  | "fail-hiding-commit"
  | "publish-timeout"
  | "too-many-versions"
  | (() => Promise<Fault>);

export interface Backend {
  origin: string;
  /** Each load takes the first of these. */
  readonly faults: Fault[];
  /** The label of every load that has arrived, in order. */
  readonly attempts: string[];
}

const LATE_MS = 600;
const MAX_JSON_BYTES = 100 * 1024 * 1024;

function serve(
  handle: (request: IncomingMessage, response: ServerResponse, url: URL) => Promise<object | undefined>,
): Server {
  const listener = (request: IncomingMessage, response: ServerResponse): void => {
    handle(request, response, new URL(request.url, "http://simulator")).then(
      (reply) => reply && response.setHeader("Connection", "close").end(JSON.stringify(reply)),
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
      return { status: "FAILED", code: "1", msg: message, message };
    };
    if (url.pathname === "/") return {};
    if (!isAuthorized(request, catalog)) return failed(401, "Access denied");
    if (action === "get_load_state") {
      const labels = catalog.databases.get(name)?.labels;
      if (labels === undefined) return failed(200, `unknown database, database=${name}`);
      return {
        state: labels.get(url.searchParams.get("label"))?.state ?? "UNKNOWN",
        status: "OK",
        code: "0",
        msg: "Success",
        message: "OK",
      };
    }
    if (name === "transaction" && !catalog.hasTransactions) return failed(501, "Not implemented");
    if (name !== "transaction" && !(request.method === "PUT" && url.pathname.endsWith("/_stream_load")))
      return failed(404, "Not implemented");
    if (request.method === "PUT" && request.headers.expect !== "100-continue")
      return failed(200, "There is no 100-continue header");
    response.writeHead(307, { Location: backend.origin + request.url, Connection: "close", "Content-Length": 0 }).end();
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

export function backendServer(catalog: Catalog, backend: Backend): Server {
  const errorLogs: string[] = [];

  /** Adds the body's rows to the label's transaction. Gives a reply, whose Status is absent if that went well. */
  const stage = async (
    database: Database,
    name: string,
    label: string,
    request: IncomingMessage,
    response: ServerResponse,
  ): Promise<object> => {
    if (request.headers.expect) response.writeContinue();
    const objects = objectsIn(await buffer(request), request);
    if (objects.length === 0) throw new Error("all partitions have no load data");
    const columns = header(request, "columns");
    const options = {
      fields: columns && namesIn(columns),
      strict: header(request, "strict_mode") === "true",
      partial: header(request, "partial_update") === "true",
    };
    const { filtered, commit } = database.tables.get(name).stage(objects, options);
    const counts = {
      NumberTotalRows: objects.length,
      NumberLoadedRows: objects.length - filtered.length,
      NumberFilteredRows: filtered.length,
    };
    if (filtered.length / objects.length > Number(header(request, "max_filter_ratio") ?? 0)) {
      const ErrorURL = `${backend.origin}/api/_load_error_log?file=${errorLogs.push(filtered.join("\n")) - 1}`;
      return { ...counts, Status: "Fail", Message: "too many filtered rows", ErrorURL };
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
    let fault = backend.faults.shift() ?? "none";
    backend.attempts.push(label);
    if (fault === "drop-before-begin") return void response.destroy();
    const existing = database.begin(label);
    if (existing !== undefined)
      return {
        Status: "Label Already Exists",
        ExistingJobStatus: existing === "VISIBLE" ? "FINISHED" : "RUNNING",
        Message: `Label [${label}] has already been used.`,
      };
    const reply = await stage(database, name, label, request, response).catch((thrown) => ({
      Status: "Fail",
      Message: thrown.message,
    }));
    while (typeof fault === "function") fault = await fault();
    if (fault === "commit-late") await sleep(LATE_MS, response.destroy());
    database.end(
      label,
      "Status" in reply || fault === "drop-before-commit" || fault === "too-many-versions" ? "ABORTED" : "VISIBLE",
    );
    if (/^drop|late$/.test(fault)) return void response.destroy();
    if (fault === "too-many-versions")
      return { Status: "Fail", Message: "Too many versions. tablet_id: 10086, version_count: 1001, limit: 1000" };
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
    const label = header(request, "label") ?? `load_${backend.attempts.length}`;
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
    if (!database.tables.has(name) && (!isTransaction || /begin|load/.test(second)))
      return refusal(`unknown table "${owner}.${name}"`);
    const reply = await (isTransaction ? transact : streamLoad)(database, second, label, request, response);
    return reply && { TxnId: backend.attempts.length, Label: label, ...reply };
  });
}
