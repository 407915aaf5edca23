import type { Transform } from "node:stream";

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
