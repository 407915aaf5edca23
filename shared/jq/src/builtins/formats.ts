import { type Json, stringify } from "@cdc/values";
import { describe, raise } from "../errors.ts";
import { whole } from "../values/partial.ts";
import { asArray, asText, type Pures } from "./builtin.ts";
import { toText } from "./strings.ts";

const HTML: Readonly<Record<string, string>> = { "<": "&lt;", ">": "&gt;", "&": "&amp;", "'": "&apos;", '"': "&quot;" };
const TSV: Readonly<Record<string, string>> = { "\t": "\\t", "\r": "\\r", "\n": "\\n", "\\": "\\\\", "\0": "\\0" };
const BASE32 = "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567";

function cells(
  items: Json[],
  separator: string,
  nothing: string,
  spell: (text: string) => string,
  problem: string,
): string {
  const spelled = items.map((item) => {
    if (item instanceof Map || Array.isArray(item)) return raise(`${describe(item)} ${problem}`);
    return typeof item === "string" ? spell(item) : item === null ? nothing : stringify(item);
  });
  return spelled.join(separator);
}

function decodeBase64(value: Json): string {
  const [data] = toText(value).split("=", 1);
  if (/[^A-Za-z0-9+/]/.test(data)) raise(`${describe(value)} is not valid base64 data`);
  if (data.length % 4 === 1) raise(`${describe(value)} trailing base64 byte found`);
  return Buffer.from(data, "base64").toString();
}

/** Cuts the bits of `values` into groups of another width. A last short group is padded with zeros, or dropped. */
function regroup(values: Iterable<number>, from: number, to: number, pads: boolean): number[] {
  const bits = [...values].map((value) => value.toString(2).padStart(from, "0")).join("");
  const groups = bits.match(new RegExp(`.{${pads ? 1 : to},${to}}`, "g")) ?? [];
  return groups.map((group) => Number.parseInt(group.padEnd(to, "0"), 2));
}

function encodeBase32(value: Json): string {
  const letters = regroup(Buffer.from(toText(value)), 8, 5, true).map((digit) => BASE32[digit]);
  return letters.join("").padEnd(Math.ceil(letters.length / 8) * 8, "=");
}

function decodeBase32(value: Json): string {
  const digits = [...toText(value).split("=", 1)[0]].map((letter) => BASE32.indexOf(letter));
  if (digits.includes(-1)) raise(`${describe(value)} is not valid base32 data`);
  return Buffer.from(regroup(digits, 5, 8, false)).toString();
}

function decodeUri(value: Json): string {
  try {
    return decodeURIComponent(toText(value));
  } catch (thrown) {
    if (!(thrown instanceof URIError)) throw thrown;
    return raise(`${describe(value)} is not a valid uri encoding`);
  }
}

export const FORMATS: Pures = {
  "@text/0": toText,
  "@json/0": (value) => stringify(whole(value)),
  "@html/0": (value) => toText(value).replace(/[<>&'"]/g, (character) => HTML[character]),
  "@uri/0": (value) =>
    toText(value).replace(/[^A-Za-z0-9_.~-]+/g, (run) =>
      Buffer.from(run).toString("hex").toUpperCase().replace(/../g, "%$&"),
    ),
  "@urid/0": decodeUri,
  "@csv/0": (row) =>
    cells(
      asArray(row, "cannot be csv-formatted, only an array can be"),
      ",",
      "",
      (text) => `"${text.replaceAll('"', '""')}"`,
      "is not valid in a csv row",
    ),
  "@tsv/0": (row) =>
    cells(
      asArray(row, "cannot be tsv-formatted, only an array can be"),
      "\t",
      "",
      (text) => text.replace(/[\t\r\n\\\0]/g, (character) => TSV[character]),
      "is not valid in a tsv row",
    ),
  "@sh/0": (value) =>
    cells(
      Array.isArray(value) ? value : [value],
      " ",
      "null",
      (text) => `'${text.replaceAll("'", "'\\''")}'`,
      "can not be escaped for shell",
    ),
  "@base64/0": (value) => Buffer.from(toText(value)).toString("base64"),
  "@base64d/0": decodeBase64,
  "@base32/0": encodeBase32,
  "@base32d/0": decodeBase32,
  "format/1": (value, name) => (FORMATS[`@${asText(name)}/0`] ?? raise(`${asText(name)} is not a valid format`))(value),
};
