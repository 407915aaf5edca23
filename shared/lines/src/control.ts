import { CdcError } from "@cdc/base";
import { type Json, type JsonObject, stringify } from "@cdc/values";
import { META_KEY } from "./meta.ts";

const CONTROL_FORMAT = 1;
const CONTROL_OPS: readonly Json[] = ["begin", "checkpoint", "end"];

export interface Begin {
  readonly op: "begin";
  readonly job: string;
  readonly store: string;
  readonly run: string;
  /** The checkpoint that the run resumes from. The first one after it is numbered one higher. */
  readonly checkpoint: number;
  /** How many stateful stages the line has passed. */
  readonly stages?: number;
  /** Where the run's files are, if not in the job's folder. */
  readonly folder?: string;
  /** Set if workers share the job: this worker's partitions from here on, each as `TOPIC/NUMBER`. */
  readonly assignment?: readonly string[];
  /** The loader will commit nothing. */
  readonly dry?: boolean;
  /** Rises whenever what the line says has changed for the stages. */
  readonly generation?: number;
  /** How many partitions each topic has. */
  readonly partitionCounts?: ReadonlyMap<string, number>;
}

export interface Checkpoint {
  readonly op: "checkpoint";
  readonly checkpoint: number;
  /** The source positions that changed since the last one; null forgets a position. */
  readonly positions: ReadonlyMap<string, string | null>;
  /** The reader waits for this one to be committed. */
  readonly flush: boolean;
  /** The source has ended by itself, and not by a signal. */
  readonly final?: boolean;
  /** The column types that the source has newly reported: by table, what `_cdc.types` holds outside a job. */
  readonly types?: JsonObject;
}

export type Control = Begin | Checkpoint | { readonly op: "end" };

/** `seq` counts a run's control lines from 0. */
export type Numbered = Control & { readonly seq: number };

/** The names that a `begin` line has for these members. */
const NAMES_IN_LINE: Readonly<Record<string, string>> = {
  assignment: "shares",
  generation: "turn",
  partitionCounts: "partitions",
};
const NAMES_IN_CODE = new Map(Object.entries(NAMES_IN_LINE).map(([inCode, inLine]) => [inLine, inCode]));

const FOREIGN_STAGE = 'make every stage pass the lines whose _cdc.op is "begin", "checkpoint" or "end" on unchanged';

/** FNV-1a over the sorted members, so that a stage may reformat the line without changing the sum. */
function checksum(members: JsonObject): string {
  const canonical = (value: Json): Json =>
    value instanceof Map ? [...value.keys()].sort().map((name) => [name, canonical(value.get(name) ?? null)]) : value;
  const text = stringify(canonical(new Map([...members].filter(([name]) => name !== "sum"))));
  let hash = 0x811c9dc5;
  for (let at = 0; at < text.length; at++) hash = Math.imul(hash ^ text.charCodeAt(at), 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, "0");
}

/** The line, with its newline. */
export function formatControl(control: Numbered): string {
  const members: JsonObject = new Map([["op", control.op]]);
  if (control.op === "begin") members.set("format", CONTROL_FORMAT);
  for (const [name, value] of Object.entries(control)) {
    if (value !== false && value !== undefined)
      members.set(NAMES_IN_LINE[name] ?? name, value instanceof Map ? new Map(value) : value);
  }
  return `{"${META_KEY}":${stringify(members.set("sum", checksum(members)))}}\n`;
}

/** The control line whose `_cdc` this is, or undefined if it is a row's. */
export function toControl(members: Json | undefined): Numbered | undefined {
  if (!(members instanceof Map) || !CONTROL_OPS.includes(members.get("op") ?? null)) return undefined;
  if (members.get("sum") !== checksum(members))
    throw new CdcError(`a control line was changed on its way; ${FOREIGN_STAGE}`);
  if ((members.get("format") ?? CONTROL_FORMAT) !== CONTROL_FORMAT) {
    throw new CdcError("the reader is of a newer version than this tool; use one version for the whole pipe");
  }
  const renamed = [...members].map(([name, value]) => [NAMES_IN_CODE.get(name) ?? name, value]);
  const control = { flush: false, ...Object.fromEntries(renamed) } as unknown as Numbered;
  if (control.op !== "begin") return control;
  if (!/^\w+$/.test(control.run)) throw new CdcError("a begin line names no run");
  const { op, seq, job, store, run, checkpoint, stages, folder, assignment, dry, generation, partitionCounts } =
    control;
  return { op, job, store, run, checkpoint, stages, folder, assignment, dry, generation, partitionCounts, seq };
}

export function missedControl(expected: number, found: number): CdcError {
  return new CdcError(
    `control line ${found} came where ${expected} was due, so a stage lost or reordered lines; ${FOREIGN_STAGE}`,
  );
}
