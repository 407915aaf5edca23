// jq's regular expressions are Oniguruma's. This spells them for JavaScript's engine.
import { messageOf } from "@cdc/base";
import { raise } from "../errors.ts";

export interface Pattern {
  readonly regex: RegExp;
  /** The same without the places of its groups, which take time. */
  readonly bare: RegExp;
  /** The name of each group, or null. */
  readonly names: readonly (string | null)[];
}

const WORD = "\\p{L}\\p{M}\\p{Nd}\\p{Pc}";
const PUNCTUATION = "!-\\/:-@\\[-`\\{-~";
const POSIX_CLASSES: Readonly<Record<string, string>> = {
  alpha: "\\p{Alphabetic}",
  alnum: "\\p{Alphabetic}\\p{Nd}",
  digit: "\\p{Nd}",
  upper: "\\p{Uppercase}",
  lower: "\\p{Lowercase}",
  space: "\\s",
  blank: "\\p{Zs}\\t",
  punct: `\\p{P}${PUNCTUATION}`,
  cntrl: "\\p{Cc}",
  xdigit: "0-9A-Fa-f",
  ascii: "\\0-\\x7f",
  word: WORD,
  graph: "\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}",
  print: "\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Zs}",
};
const IN_CLASS: Readonly<Record<string, string>> = {
  "\\w": WORD,
  "\\d": "\\p{Nd}",
  "\\D": "\\P{Nd}",
  "\\h": POSIX_CLASSES.xdigit,
  "\\e": "\\x1b",
};
const OUTSIDE_CLASS: Readonly<Record<string, string>> = {
  ...Object.fromEntries(Object.entries(IN_CLASS).map(([token, members]) => [token, `[${members}]`])),
  "\\W": `[^${WORD}]`,
  "\\b": `(?:(?<=[${WORD}])(?![${WORD}])|(?<![${WORD}])(?=[${WORD}]))`,
  "\\B": `(?:(?<=[${WORD}])(?=[${WORD}])|(?<![${WORD}])(?![${WORD}]))`,
  "\\A": "(?<![^])",
  "\\z": "(?![^])",
  "\\Z": "(?=\\n?(?![^]))",
  "{": "\\{",
  "}": "\\}",
  "]": "\\]",
};
const ESCAPE = String.raw`\\[pPx]\{[^}]*\}|\\[^]`;
const CLASS_PIECE = new RegExp(String.raw`\[:\w+:\]|${ESCAPE}|\]`, "gu");
const PIECE = new RegExp(
  String.raw`\[\^?\]?(?:\[:\w+:\]|\\[^]|[^\]\\])*\]|${ESCAPE}|\(\?#[^)]*\)|\(\?P?<\w+>|\(\??|\{\d+(?:,\d*)?\}|[^]`,
  "gu",
);

function escaped(token: string): string {
  if (token.startsWith("\\x{")) return `\\u${token.slice(2)}`;
  const script = /^\\([pP])\{(Han|Latin|Greek|Cyrillic|Arabic|Hebrew|Thai|Hiragana|Katakana|Hangul)\}$/.exec(token);
  if (script !== null) return `\\${script[1]}{Script=${script[2]}}`;
  return /^\\[A-Za-z0-9]/.test(token) ? token : `\\u{${token.codePointAt(1)?.toString(16)}}`;
}

function characterClass(token: string): string {
  const members = token.slice(1, -1).replace(CLASS_PIECE, (piece) => {
    if (piece.startsWith("[:")) return POSIX_CLASSES[piece.slice(2, -2)] ?? raise(`${piece} is no character class`);
    return piece === "]" ? "\\]" : (IN_CLASS[piece] ?? escaped(piece));
  });
  return `[${members}]`;
}

/** JavaScript leaves an optional group unset where it matches no text. As a choice, `(?:(a?)|)`, it is set. */
function withEmptyGroups(pieces: string[]): string {
  const open: number[] = [];
  for (const [at, piece] of pieces.entries()) {
    if (/^\((\?(<\w+>)?)?$/.test(piece)) open.push(at);
    const start = piece === ")" ? open.pop() : undefined;
    if (start === undefined || pieces[at + 1] !== "?" || pieces[at + 2] === "?" || pieces[at + 2] === "+") continue;
    pieces[start] = `(?:${pieces[start]}`;
    pieces[at + 1] = "|)";
  }
  return pieces.join("");
}

/** V8 also tries a pattern between the halves of an emoji, where a look for what must not be there succeeds. */
function onWholeCharacters(source: string): string {
  return /\(\?<?!/.test(source) ? `(?=[^]|$)(?:${source})` : source;
}

/** `modifiers` are jq's flags. */
export function translate(source: string, modifiers: string): Pattern {
  const [prefix, inline] = /^\(\?([imsx]+)\)/.exec(source) ?? ["", ""];
  const on = (letter: string): boolean => modifiers.includes(letter) || inline.includes(letter);
  const names: (string | null)[] = [];
  let inComment = false;
  const pieces = (source.slice(prefix.length).match(PIECE) ?? []).map((token) => {
    if (on("x") && (inComment || /^[#\s]$/.test(token))) {
      inComment = (inComment || token === "#") && token !== "\n";
      return "";
    }
    if (token.startsWith("(?#")) return "";
    const name = /^\(\?P?<(\w+)>$/.exec(token)?.[1];
    if (name !== undefined || token === "(") names.push(name ?? null);
    if (name !== undefined) return `(?<${name}>`;
    if (token === ".") return modifiers.includes("p") || inline.includes("s") ? "[^]" : "[^\\n]";
    if (token === "$" && !inline.includes("m")) return OUTSIDE_CLASS["\\Z"];
    if (token.length > 1 && token.startsWith("[")) return characterClass(token);
    return OUTSIDE_CLASS[token] ?? (token.startsWith("\\") ? escaped(token) : token);
  });
  try {
    const spelled = onWholeCharacters(withEmptyGroups(pieces));
    const flags = `gu${on("i") ? "i" : ""}${inline.includes("m") ? "m" : ""}`;
    return { regex: new RegExp(spelled, `d${flags}`), bare: new RegExp(spelled, flags), names };
  } catch (thrown) {
    return raise(`${source} is not a valid regex: ${messageOf(thrown).split(": ").at(-1)}`);
  }
}
