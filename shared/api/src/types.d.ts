import type { Duplex, Transform } from "node:stream";

/** A number whose digits a double would change, such as `12.50`. `Number(exact)` gives the nearest double. */
export declare class ExactNumber {
  /** A JSON number. */
  readonly text: string;
  constructor(text: string);
  toString(): string;
  valueOf(): number;
}

/** JSON in which no number is rounded: an integer beyond 2^53 is a `bigint`. */
export type Value = null | boolean | string | number | bigint | ExactNumber | Value[] | Row;

export interface Row {
  [field: string]: Value;
}

export type Op = "insert" | "retract" | "update" | "upsert" | "delete" | "truncate";

/** A line's `_cdc`. */
export interface Meta {
  op?: Op;
  table?: string;
  key?: Row;
  partial?: boolean;
  [member: string]: Value | undefined;
}

export interface Change {
  row: Value;
  /** Absent for a plain insert. */
  meta?: Meta;
}

/** A job's control line. Pass it on unchanged, and in its place among the changes. */
export interface Control {
  control: string;
}

export interface ProgramOptions {
  /** Values by name, without the `$`. */
  variables?: Row;
  /** An IANA name or an offset such as `+07:00`. The default is UTC. */
  timeZone?: string;
}

/** Compiles a jq program to a function that gives its outputs for one input. */
export declare function compile(program: string, options?: ProgramOptions): (input: Value) => Value[];

/** A stream from bytes of NDJSON to `Change` and `Control` objects. */
export declare function parseChanges(): Transform;

/** A stream of `Change` and `Control` objects that does to them what `cdc-map` does. */
export declare function mapChanges(program: string, options?: ProgramOptions): Transform;

/** A stream from `Change` and `Control` objects to bytes of NDJSON. */
export declare function stringifyChanges(): Transform;

/** Thrown for a program or a line that is wrong. Its message names the cause and the place. */
export declare class CdcError extends Error {}

declare const stageBrand: unique symbol;

/** A step of a pipe, which `createStream` runs. It holds only its options, so it can be run many times. */
export interface Stage {
  readonly [stageBrand]: true;
}

export interface RecordOptions {
  /** Whether a bad record stops the stream, which is the default, or is skipped and counted. */
  onError?: "stop" | "skip";
  /** Bad records are skipped, and added to this file with their causes. */
  deadLetterFile?: string;
  /** Whether the output has `_cdc`. The default is true. */
  keepMeta?: boolean;
}

export interface JqOptions extends ProgramOptions {
  /** The folders in which `import` looks for modules. */
  libraryPaths?: readonly string[];
  /** The value of `$ENV`. By default it is empty. */
  environment?: Readonly<Record<string, string | undefined>>;
}

export interface FilterOptions extends RecordOptions, JqOptions {}

export interface MapOptions extends FilterOptions {
  /** Whether strings are written without quotes. The default is false. */
  rawOutput?: boolean;
}

/** Wherever an option takes a field, that is a name or a path such as `.client.country`. */
export interface StateOptions extends RecordOptions {
  /** In a job, how often a checkpoint passes (default: 1000). Outside one, how often results are written (default: at the end). */
  everyMs?: number;
  /** State goes to disk once the heap of the process has grown by about this much. The default is 512 MB. */
  memoryBytes?: number;
  /** State that no row has changed for this long is forgotten. By default it is kept. */
  ttlMs?: number;
  /** Where workers share a job, the fields that the topic is partitioned by. The default is all that rows are grouped by. */
  partitionedBy?: readonly string[];
}

export interface EventOptions extends StateOptions, JqOptions {
  /** The fields that rows are grouped by. */
  by?: readonly string[];
  /** A jq condition that chooses the rows that count. */
  where?: string;
  /** The field with each row's time, or `$cdc.ts`. */
  time?: string;
  /** The unit of a time that is an epoch number. The default is `ms`. */
  timeUnit?: "s" | "ms" | "us";
  /** How far a row may trail its partition's newest. The default is a minute in a Kafka job, and otherwise unlimited. */
  latenessMs?: number;
  /** A partition without rows for this long no longer holds the watermark back. The default is a minute. */
  idleMs?: number;
  /** The rows that come too late are added to this file. */
  lateFile?: string;
  /** In a job or with `everyMs`: whether each change of a result is written, which is the default, or only its final value. */
  emit?: "changes" | "closed";
  /** In a job, whether all results are closed when the input ends. The default is false. */
  final?: boolean;
  /** Whether every row is taken as new, and none is remembered. The default is false. */
  appendOnly?: boolean;
}

export interface Window {
  kind: "tumble" | "hop" | "session";
  /** The length of a window. For sessions, it is the gap that ends one. */
  sizeMs: number;
  /** Required for `hop`, and only there: a window starts at each step. */
  stepMs?: number;
}

export interface AggregateOptions extends EventOptions {
  /** Without a window, each group has one running total. A window needs `time`. */
  window?: Window;
}

export interface MatchOptions extends EventOptions {
  time: string;
  /** The rows of a match must all come sooner than this after its first. */
  withinMs: number;
  /** Whether no other row of the key may come between them. The default is false. */
  strict?: boolean;
  /** A jq program that makes the object to write for a match. By default that has each step's rows. */
  select?: string;
}

/** Each condition joins one more table, as in `users.id=orders.user_id`. */
export interface JoinOptions extends StateOptions {
  /** These joins keep a row that has no match. */
  left?: readonly string[];
  /** These joins drop it. */
  inner?: readonly string[];
}

export interface LookupTable {
  /** The names of all its columns. */
  columns: readonly string[];
  /** Gives the rows of each key, in the order of the keys. A key has one value for each member of `on`, and no null. */
  find(keys: Value[][]): Row[][] | Promise<Row[][]>;
}

export interface LookupOptions extends StateOptions {
  /** For each field of the key, the column that it is compared with. */
  on: Readonly<Record<string, string>>;
  /** For each column to add, its name in the output. By default all but those of `on` are added. */
  columns?: Readonly<Record<string, string>>;
  /** One field and one column. Of several versions, the last whose column is not after the field is taken. */
  asOf?: Readonly<Record<string, string>>;
  /** The zone of wall-clock times in `asOf`. The default is UTC. */
  timeZone?: string;
  /** Whether a row without a match is dropped. By default it gets nulls. */
  inner?: boolean;
  /** Whether every row is taken as new, and none is remembered. The default is false. */
  appendOnly?: boolean;
  /** How long an answer is used. The default is a minute. */
  cacheMs?: number;
}

export interface StreamOptions {
  /** A longer line is an error. The default is 64 MiB. */
  maxLineBytes?: number;
  /** Gets each message that a tool would write to stderr. The default writes it with `console.warn`. */
  onWarning?: (message: string) => void;
}

/** What `cdc-map` does: reshapes each row with a jq program. */
export declare function map(program: string, options?: MapOptions): Stage;

/** What `cdc-filter` does: keeps the rows for which a jq condition is true. */
export declare function filter(condition: string, options?: FilterOptions): Stage;

/** What `cdc-filter --dedupe` does: keeps the first row with each combination of the fields' values. */
export declare function dedupe(fields: readonly string[], options?: StateOptions): Stage;

/** What `cdc-agg` does. The program is a jq object with aggregates, such as `{bets: count}`. */
export declare function aggregate(program: string, options?: AggregateOptions): Stage;

/** What `cdc-match` does. Each step is written as in `small 3+: .bet < 1`. */
export declare function match(steps: readonly string[], options: MatchOptions): Stage;

/** What `cdc-join tables` does: joins other tables of the stream to this one. */
export declare function join(table: string, options: JoinOptions): Stage;

/** What `cdc-join lookup` does, with a table that you supply. */
export declare function lookup(table: LookupTable, options: LookupOptions): Stage;

/** One stage that does what a shell pipe of these stages does. */
export declare function chain(first: Stage, ...rest: Stage[]): Stage;

/** Starts a run of the stage. The stream takes bytes of NDJSON and gives bytes of NDJSON. End it or destroy it. */
export declare function createStream(stage: Stage, options?: StreamOptions): Duplex;
