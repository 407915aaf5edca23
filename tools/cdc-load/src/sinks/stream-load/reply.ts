import { clip } from "@cdc/base";
import type { Response } from "./http.ts";

export type LoadReply =
  | { readonly kind: "loaded"; readonly rows: number | undefined }
  /** An earlier attempt holds the label, and may still commit or abort. */
  | { readonly kind: "running" }
  /** This attempt says that it failed. Only the label's state can tell whether the rows are in. */
  | {
      readonly kind: "failed";
      readonly message: string;
      readonly isTransient: boolean;
      /** Some of the rows are the cause. */
      readonly ofRows: boolean;
      readonly errorUrl: string | undefined;
    };

export type LabelState = "done" | "running" | "aborted" | "unknown";

const STATES = new Map<unknown, LabelState>([
  ["VISIBLE", "done"],
  ["COMMITTED", "done"],
  ["PREPARE", "running"],
  ["PREPARED", "running"],
  ["PRECOMMITTED", "running"],
  ["ABORTED", "aborted"],
  ["UNKNOWN", "unknown"],
]);

/** Failures that the cluster gets over by itself. */
const TRANSIENT =
  /too many (tablet )?versions|E-23[58]|too many (open|tasks)|running txns|time[d ]*out|status unknown|mem(ory)? .*(exceed|limit)|no (alive|available) |no backend|not alive|replica|leader|rpc|connect|cancel|unavailable|busy|try again|retry|internal.?error|compaction score|shutting down|frontend service/i;
/** These two come before `TRANSIENT`, since the servers wrap a cause in words such as "cancelled". */
const OF_ROWS = /filtered rows|data.quality|unqualified data|primary key size exceed/i;
const PERMANENT = /END_OF_FILE|access denied|unknown (table|database|column)|not exist|pars(e|ing)|sort key/i;
const LONG_KEY = "(a key may have 128 bytes, unless the BEs' primary_key_limit_size says more)";
/** Doris may add one to a message, and the names of its functions would read as causes. */
const STACK_TRACE = /\s*\n\s*0# .*/s;

export function fieldsOf({ text }: Response): Readonly<Record<string, unknown>> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    // A proxy's error page is not JSON. The callers then report the status and the text.
    return {};
  }
}

function wholeMessageIn(response: Response): string {
  const { Message, message, data, msg } = fieldsOf(response);
  return String(Message ?? message ?? data ?? msg ?? `HTTP ${response.status} ${response.text.trim()}`).replace(
    STACK_TRACE,
    "",
  );
}

export function messageIn(response: Response): string {
  return clip(wholeMessageIn(response), 400);
}

export function readLoadReply(response: Response): LoadReply {
  const { Status, ExistingJobStatus, NumberLoadedRows, ErrorURL } = fieldsOf(response);
  if (Status === "Success")
    return { kind: "loaded", rows: typeof NumberLoadedRows === "number" ? NumberLoadedRows : undefined };
  if (Status === "Publish Timeout" || (Status === "Label Already Exists" && ExistingJobStatus === "FINISHED"))
    return { kind: "loaded", rows: undefined };
  if (Status === "Label Already Exists") return { kind: "running" };
  const whole = wholeMessageIn(response);
  const message = /primary key size/i.test(whole) ? `${messageIn(response)} ${LONG_KEY}` : messageIn(response);
  const ofRows = OF_ROWS.test(whole);
  const isGarbled = response.status === 200 && Object.keys(fieldsOf(response)).length === 0;
  const isTransient =
    isGarbled || response.status === 429 || (TRANSIENT.test(whole) && !ofRows && !PERMANENT.test(whole));
  return {
    kind: "failed",
    message,
    isTransient,
    ofRows,
    errorUrl: typeof ErrorURL === "string" ? ErrorURL : undefined,
  };
}

export function readLabelState(response: Response): LabelState | undefined {
  const { state, data } = fieldsOf(response);
  return STATES.get(state ?? data);
}
