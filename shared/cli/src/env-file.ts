import { readFileSync } from "node:fs";
import { messageOf, UsageError } from "@cdc/base";
import { decodeText } from "@cdc/values";

const ASSIGNMENT =
  /(?:export[ \t]+)?([A-Za-z_][\w.]*)[ \t]*=[ \t]*(?:"((?:\\.|[^"\\])*)"|'([^']*)'|(?!["'])(.*?))(?:[ \t]+#.*)?[ \t]*(?:\n|$)/y;
const NOTHING = /(?:\s|#.*)*/y;

/** Reads `NAME=value` lines. Nothing is expanded; in double quotes, `\n`, `\"` and `\\` are escapes. */
export function readEnvFile(path: string): Record<string, string> {
  let text: string;
  try {
    text = decodeText(readFileSync(path));
  } catch (cause) {
    throw new UsageError(`cannot read --env-file ${path}: ${messageOf(cause)}`, { cause });
  }
  const variables: Record<string, string> = {};
  for (let at = 0; ; at = ASSIGNMENT.lastIndex) {
    NOTHING.lastIndex = at;
    NOTHING.test(text);
    if (NOTHING.lastIndex === text.length) return variables;
    ASSIGNMENT.lastIndex = NOTHING.lastIndex;
    const match = ASSIGNMENT.exec(text);
    // The line may hold a password, so the message leaves it out.
    if (match === null)
      throw new UsageError(
        `${path}:${text.slice(0, NOTHING.lastIndex).split("\n").length}: expected NAME=value, with any quote closed`,
      );
    const [, name, doubleQuoted, singleQuoted, bare] = match;
    variables[name] =
      doubleQuoted?.replace(/\\([n"\\$])/g, (_, letter) => (letter === "n" ? "\n" : letter)) ?? singleQuoted ?? bare;
  }
}
