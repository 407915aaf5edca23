import { fromNumberToken, isNumber, type Json, JsonSyntaxError, parse, stringify, textOf, toDouble } from "@cdc/values";
import { describe, raise } from "../errors.ts";
import { add, splitText } from "../values/operators.ts";
import { whole } from "../values/partial.ts";
import { itemsOf } from "../values/paths.ts";
import { asText, type Pures } from "./builtin.ts";

export function toText(value: Json): string {
  return textOf(whole(value));
}

/** Text such as `+007.` as a number that keeps its digits. */
export function readNumber(text: string): Json | undefined {
  const match = /^(?:\+|(-))?0*(?=\.?\d)(\d*)(?:\.(\d*))?([eE][+-]?\d+)?$/.exec(text);
  if (match === null) return /^-?nan$/i.test(text) ? Number.NaN : undefined;
  const [, sign = "", units, fraction, exponent = ""] = match;
  return fromNumberToken(`${sign}${units || "0"}${fraction ? `.${fraction}` : ""}${exponent}`);
}

function fromJson(value: Json): Json {
  if (typeof value !== "string") return raise(`${describe(value)} only strings can be parsed`);
  try {
    return /^-?nan$/i.test(value) ? Number.NaN : parse(value);
  } catch (thrown) {
    if (!(thrown instanceof JsonSyntaxError)) throw thrown;
    return raise(`${thrown.message} (while parsing '${value}')`);
  }
}

function implode(value: Json): string {
  if (!Array.isArray(value)) return raise("implode input must be an array");
  const characters = value.map((item) => {
    if (!isNumber(item) || Number.isNaN(item))
      return raise(`${describe(item)} can't be imploded, unicode codepoint needs to be numeric`);
    const point = Math.trunc(toDouble(item));
    return point < 0 || point > 0x10ffff || (point >= 0xd800 && point <= 0xdfff)
      ? "\ufffd"
      : String.fromCodePoint(point);
  });
  return characters.join("");
}

function join(list: Json, separator: Json): Json {
  return itemsOf(list).reduce<Json>((joined, item, place) => {
    const text = typeof item === "boolean" || isNumber(item) ? stringify(item) : item;
    return add(place === 0 ? joined : add(joined, separator), text);
  }, "");
}

function startsWith(text: Json, part: Json): boolean {
  const problem = "startswith() requires string inputs";
  return asText(text, problem).startsWith(asText(part, problem));
}

function endsWith(text: Json, part: Json): boolean {
  const problem = "endswith() requires string inputs";
  return asText(text, problem).endsWith(asText(part, problem));
}

/** Unicode's white space, which has U+0085 and lacks JavaScript's U+FEFF. */
const SPACE = /(?!\ufeff)[\s\u0085]/;

function trim(value: Json, left: boolean, right: boolean): string {
  const text = asText(value, "trim input must be a string");
  let start = 0;
  let end = text.length;
  while (left && start < end && SPACE.test(text[start])) start++;
  while (right && start < end && SPACE.test(text[end - 1])) end--;
  return text.slice(start, end);
}

function inAscii(value: Json, change: (text: string) => string): string {
  const text = asText(value, "explode input must be a string");
  return /^[ -~]*$/.test(text) ? change(text) : text.replace(/[A-Za-z]+/g, change);
}

export const STRINGS: Pures = {
  "tostring/0": toText,
  "tojson/0": (value) => stringify(whole(value)),
  "fromjson/0": fromJson,
  "tonumber/0": (value) =>
    isNumber(value)
      ? value
      : ((typeof value === "string" ? readNumber(value) : undefined) ??
        raise(`${describe(value)} cannot be parsed as a number`)),
  "toboolean/0": (value) =>
    [true, "true", false, "false"].includes(value as string)
      ? String(value) === "true"
      : raise(`${describe(value)} cannot be parsed as a boolean`),
  "utf8bytelength/0": (value) =>
    typeof value === "string"
      ? Buffer.byteLength(value)
      : raise(`${describe(value)} only strings have UTF-8 byte length`),
  "explode/0": (value) =>
    [...asText(value, "explode input must be a string")].map((character) => character.codePointAt(0) ?? 0),
  "implode/0": implode,
  "ascii_downcase/0": (value) => inAscii(value, (text) => text.toLowerCase()),
  "ascii_upcase/0": (value) => inAscii(value, (text) => text.toUpperCase()),
  "startswith/1": startsWith,
  "endswith/1": endsWith,
  "ltrimstr/1": (text, part) => (startsWith(text, part) ? asText(text).slice(asText(part).length) : text),
  "rtrimstr/1": (text, part) =>
    endsWith(text, part) ? asText(text).slice(0, asText(text).length - asText(part).length) : text,
  "trim/0": (value) => trim(value, true, true),
  "ltrim/0": (value) => trim(value, true, false),
  "rtrim/0": (value) => trim(value, false, true),
  "split/1": (text, separator) => {
    const problem = "split input and separator must be strings";
    return splitText(asText(text, problem), asText(separator, problem));
  },
  "join/1": join,
};
