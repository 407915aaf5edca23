import type { Input, Json } from "@cdc/values";
import type { LineScanner } from "./scanner.ts";

/** A value within a row. */
export interface Field {
  /** The last name on its path. */
  readonly name: string;
  readonly path: readonly [string, ...(string | number)[]];
}

const STEP = /\.([\p{L}_][\p{L}\p{N}_]*)|\.?\["([^"\\]*)"\]|\."([^"\\]*)"|\.?\['([^'\\]*)'\]|\.?\[(\d+)\]/guy;

/** A name, or a jq path or JSONPath that leads to one value. */
export function parseField(text: string): Field | undefined {
  if (!/^(\.|\$[.[])/.test(text)) return { name: text, path: [text] };
  const steps = text.replace(/^\$/, "");
  const matches = [...steps.matchAll(STEP)];
  const [first, ...rest] = matches.map(
    (match) => match.slice(1, 5).find((name) => name !== undefined) ?? Number(match[5]),
  );
  if (typeof first !== "string" || matches.map(([step]) => step).join("") !== steps) return undefined;
  return { name: String([first, ...rest].findLast((step) => typeof step === "string")), path: [first, ...rest] };
}

function follow(start: Json | undefined, { path }: Field, from: number): Json | undefined {
  let value = start;
  for (let at = from; at < path.length; at++) {
    const step = path[at];
    if (typeof step === "number") value = Array.isArray(value) ? value[step] : undefined;
    else value = value instanceof Map ? value.get(step) : undefined;
  }
  return value;
}

export function valueIn(row: Json, field: Field): Json | undefined {
  return follow(row, field, 0);
}

/** The field's value in the scanned line, or null if the row lacks it. */
export function valueInScanned(input: Input, scanner: LineScanner, field: Field): Json {
  return follow(scanner.row.cell(field.path[0]).value(input), field, 1) ?? null;
}
