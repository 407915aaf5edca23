// minimatch parses the patterns. The folders are walked here, because the libraries that walk them skip a folder that
// they cannot read, which would lose its rows, and follow links within `**`, which would repeat rows.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { CdcError, statOf, UsageError } from "@cdc/base";

/** One part of a pattern between slashes: a name, a test for names, or a symbol for `**`. */
type Segment = string | symbol | Pick<RegExp, "test">;

const HAS_PATTERN = /[*?[{]/;
const VISIBLE = /^[^.]/;
/** minimatch silently drops the expansions beyond its own limits, so these lie below them. */
const MAX_EXPANSIONS = 50_000;
const MAX_EXPANDED_CHARACTERS = 3_000_000;

function isFolder(path: string): boolean {
  return statOf(path)?.isDirectory() ?? false;
}

/** minimatch's `?` takes one UTF-16 unit, and must also match a character that needs two. */
function accepts(segment: Pick<RegExp, "test">, name: string): boolean {
  return segment.test(name) || segment.test(name.replace(/[\u{10000}-\u{10ffff}]/gu, "\ufffd"));
}

function filesBelow(base: string, [segment, ...rest]: readonly Segment[]): string[] {
  if (segment === undefined) return statOf(base)?.isDirectory() === false ? [base] : [];
  if (!isFolder(base)) return [];
  if (typeof segment === "string") return filesBelow(join(base, segment), rest);
  const entries = readdirSync(base, { withFileTypes: true });
  if (typeof segment !== "symbol")
    return entries.flatMap(({ name }) => (accepts(segment, name) ? filesBelow(join(base, name), rest) : []));
  const deeper = entries
    .filter((entry) => entry.isDirectory() && VISIBLE.test(entry.name))
    .flatMap(({ name }) => filesBelow(join(base, name), [segment, ...rest]));
  return [...filesBelow(base, rest.length > 0 ? rest : [VISIBLE]), ...deeper];
}

async function filesMatching(pattern: string): Promise<string[]> {
  const { braceExpand, Minimatch } = await import("minimatch");
  const options = { nobrace: true, noext: true, nonegate: true, nocomment: true };
  // A backslash is an ordinary character of a name. NUL, which no name holds, stands in for it until it is escaped.
  const plain = pattern.replaceAll("\\", "\0");
  const filesOf = (text: string): string[] => {
    const { set } = new Minimatch(text.replaceAll("\0", "\\\\"), options);
    return set.flatMap((segments) => filesBelow(text.startsWith("/") ? "/" : ".", segments));
  };
  // Names may really have braces, so braces are expanded only if nothing matches with them.
  const found = filesOf(plain);
  if (found.length > 0) return found;
  const expansions = braceExpand(plain);
  if (expansions.length > MAX_EXPANSIONS || expansions.join("").length > MAX_EXPANDED_CHARACTERS)
    throw new UsageError(`the braces in ${JSON.stringify(pattern)} stand for too many names; use * or [0-9] instead`);
  return expansions.flatMap(filesOf);
}

/** Returns the files that an operand names, sorted: itself, those in it if it is a folder, or else those that match it. */
export async function expand(operand: string): Promise<string[]> {
  if (operand === "-") return [operand];
  if (isFolder(operand)) return filesBelow(operand, [VISIBLE]).sort();
  if (statOf(operand)) return [operand];
  const isPattern = HAS_PATTERN.test(operand);
  const found = isPattern ? await filesMatching(operand) : [];
  if (found.length === 0)
    throw new CdcError(`no file ${isPattern ? "matches" : "is named"} ${JSON.stringify(operand)}`);
  return [...new Set(found)].sort();
}
