import { readdirSync } from "node:fs";
import { join } from "node:path";
import { CdcError, statOf } from "@cdc/base";

function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

function toRegex(segment: string): RegExp {
  const body = segment.replace(/\[(!?)([^\]\\]+)\]|\W/gsu, (piece, not: string, members?: string) => {
    if (members !== undefined) return `[${not && "^"}${members}]`;
    return piece === "*" ? ".*" : piece === "?" ? "." : `\\u{${piece.codePointAt(0)?.toString(16)}}`;
  });
  return new RegExp(`^${segment.startsWith(".") ? "" : "(?!\\.)"}${body}$`, "su");
}

function matches(base: string, [segment, ...rest]: readonly string[]): string[] {
  if (segment === undefined) return statOf(base)?.isDirectory() === false ? [base] : [];
  if (!isFolder(base)) return [];
  if (!/[*?[]/.test(segment)) return matches(join(base, segment), rest);
  const regex = toRegex(segment);
  const entries = readdirSync(base, { withFileTypes: true }).filter(({ name }) => regex.test(name));
  if (segment !== "**") return entries.flatMap(({ name }) => matches(join(base, name), rest));
  const deeper = entries
    .filter((entry) => entry.isDirectory())
    .flatMap(({ name }) => matches(join(base, name), [segment, ...rest]));
  return [...matches(base, rest.length > 0 ? rest : ["*"]), ...deeper];
}

/** The files that an operand names, sorted: itself, those in it if it is a folder, or else those that match it. */
export function expand(operand: string): string[] {
  if (operand === "-") return [operand];
  if (isFolder(operand)) return matches(operand, ["*"]).sort();
  if (statOf(operand)) return [operand];
  const found = matches(operand.startsWith("/") ? "/" : ".", operand.split("/"));
  if (found.length === 0)
    throw new CdcError(`no file ${/[*?[]/.test(operand) ? "matches" : "is named"} ${JSON.stringify(operand)}`);
  return found.sort();
}
