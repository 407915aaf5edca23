import { BadRecord, clip, UsageError } from "@cdc/base";
import { isNumber, type Json, stringify } from "@cdc/values";
import type { Position } from "./syntax.ts";

/** `wager.jq:3:14` */
function formatPosition({ source, offset }: Position): string {
  const lines = source.text.slice(0, offset).split("\n");
  return `${source.name}:${lines.length}:${[...lines[lines.length - 1]].length + 1}`;
}

/** The program cannot be compiled. */
export class JqSyntaxError extends UsageError {
  constructor(problem: string, at: Position) {
    super(`${formatPosition(at)}: ${problem}`);
  }
}

/** The program failed on one input. */
export class JqError extends BadRecord {}

/** What `error` throws and `try` catches. It is no Error: programs may raise one per row, and stacks are costly. */
export class Raised {
  readonly value: Json;
  at: Position | undefined;

  constructor(value: Json) {
    this.value = value;
  }

  toError(): JqError {
    const text = typeof this.value === "string" ? this.value : `${stringify(this.value)} (not a string)`;
    return new JqError(`${this.at === undefined ? "" : `${formatPosition(this.at)}: `}${clip(text, 400)}`);
  }
}

/** `halt` and `halt_error` end the whole run. */
export class Halt extends Error {
  readonly exitCode: number;

  constructor(message: string, exitCode: number) {
    super(message);
    this.exitCode = exitCode;
  }
}

export function raise(value: Json): never {
  throw new Raised(value);
}

/** Gives a failure the innermost place in the user's program. Builtins written in jq have no `name`, so no place. */
export function located(thrown: unknown, at: Position): unknown {
  if (thrown instanceof Raised && at.source.name !== "") thrown.at ??= at;
  return thrown;
}

export type TypeName = "null" | "boolean" | "number" | "string" | "array" | "object";

export function typeOf(value: Json): TypeName {
  if (value === null) return "null";
  if (typeof value === "string") return "string";
  if (typeof value === "boolean") return "boolean";
  return isNumber(value) ? "number" : Array.isArray(value) ? "array" : "object";
}

const MAX_SHOWN_BYTES = 29;

/** A value for a message, shortened the way jq does it, since programs can catch and compare messages. */
export function brief(value: Json): string {
  const text = stringify(value);
  if (Buffer.byteLength(text) <= MAX_SHOWN_BYTES) return text;
  const closer = /["\]}]$/.exec(text)?.[0] ?? "";
  const head = Buffer.from(text.slice(0, MAX_SHOWN_BYTES)).toString("utf8", 0, MAX_SHOWN_BYTES - 3 - closer.length);
  return `${head.replace(/\ufffd$/, "")}...${closer}`;
}

/** `number (12)` */
export function describe(value: Json): string {
  return `${typeOf(value)} (${brief(value)})`;
}
