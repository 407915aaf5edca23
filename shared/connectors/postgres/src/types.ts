// PostgreSQL's text for a value, as JSON. Queries and the log both give that text.
import { BadRecord } from "@cdc/base";
import { nameOfType } from "@cdc/schema";
import { clock, compactJson, NULL, type SqlColumn, wallClock } from "@cdc/sql";
import { formatTimeOfDay, type Json, stringifyText, textOf } from "@cdc/values";
import { postgresType } from "./column-types.ts";

/** These make the text the same, whatever the server's own settings. */
export const SESSION = ["DateStyle = ISO", "TimeZone = UTC", "extra_float_digits = 3", "bytea_output = hex"];
export const POSTGRES_SESSION = [
  ...SESSION,
  "IntervalStyle = iso_8601",
  "quote_all_identifiers = off",
  "row_security = off",
];

export interface ValueType extends Pick<SqlColumn, "type" | "sorts"> {
  read(text: string): string;
  /** Returns the server's text back. Absent for a type whose order or spelling is not worth relying on. */
  readonly spell?: (value: Json) => string;
}

const ORDINARY_TIME = /^\d{4}-[^B]*$/;

/** NaN and the infinities stay text. */
const number = (text: string): string => (text.charCodeAt(text.length - 1) > 0x39 ? `"${text}"` : text);
const float = (text: string): string => (text.includes("e") ? String(Number(text)) : number(text));
const integer = { read: number, spell: textOf, sorts: "integer" } as const;
const text = { type: "text", read: stringifyText };

function timeWithZone(given: string): string {
  const [, time, sign, hours, minutes = 0, seconds = 0] = /^(.*)([+-])(\d+)(?::(\d+))?(?::(\d+))?$/.exec(given) ?? [];
  const [hour, minute, second, places = ""] = time.split(/[:.]/);
  const offset = Number(`${sign}1`) * (3600 * Number(hours) + 60 * Number(minutes) + Number(seconds));
  const utc = 3600 * Number(hour) + 60 * Number(minute) + Number(second) - offset;
  return `"${formatTimeOfDay({ seconds: utc, nanos: Number(places.padEnd(9, "0")) })}Z"`;
}

const unescaped = (quoted: string): string => quoted.replace(/\\(.)/gs, "$1");

function hstore(given: string): string {
  const pairs = [...given.matchAll(/"((?:[^"\\]|\\.)*)"=>(?:"((?:[^"\\]|\\.)*)"|NULL)/gs)];
  return `{${pairs.map(([, name, value]) => `${stringifyText(unescaped(name))}:${value === undefined ? NULL : stringifyText(unescaped(value))}`)}}`;
}

/** The known types, by name without a size. A time before the year 1 or after 9999 stays as the server spells it. */
const KNOWN = new Map<string, Omit<ValueType, "type"> & { readonly type?: string }>([
  ["boolean", { read: (given) => (given === "t" ? "true" : "false"), spell: textOf }],
  ...["smallint", "integer", "bigint"].map((name) => [name, integer] as const),
  ["oid", { ...integer, type: "int64" }],
  ["numeric", { read: number, spell: textOf }],
  ["real", { read: float }],
  ["double precision", { read: float }],
  ["json", { read: compactJson }],
  ["jsonb", { read: compactJson }],
  ["hstore", { type: "json", read: hstore }],
  ["uuid", { ...text, spell: textOf, sorts: "text" }],
  ["date", { read: stringifyText, spell: textOf }],
  ["time without time zone", { read: (given) => `"${clock(given)}"`, spell: textOf }],
  ["time with time zone", { type: "text", read: timeWithZone }],
  [
    "timestamp without time zone",
    { read: (given) => `"${ORDINARY_TIME.test(given) ? wallClock(given) : given}"`, spell: textOf },
  ],
  [
    "timestamp with time zone",
    { read: (given) => `"${ORDINARY_TIME.test(given) ? `${wallClock(given.slice(0, -3))}Z` : given}"`, spell: textOf },
  ],
  [
    "bytea",
    {
      read: (given) => `"${Buffer.from(given.slice(2), "hex").toString("base64")}"`,
      spell: (value) => `\\x${Buffer.from(textOf(value), "base64").toString("hex")}`,
    },
  ],
]);

/** `name` is as `format_type` spells it. A type that we do not know is its text. */
export function baseType(name: string): ValueType {
  const bits = /^bit\((\d+)\)$/.exec(name)?.[1];
  if (bits === "1") return { type: "boolean", read: (given) => String(given === "1") };
  if (bits !== undefined)
    return { type: Number(bits) < 64 ? "int64" : undefined, read: (given) => String(BigInt(`0b${given}`)) };
  const type = postgresType(name);
  const known = KNOWN.get(name.replace(/\(.*\)/, "").replace(/^.*\.(?=hstore$)/, ""));
  if (known === undefined) return { ...text, spell: textOf };
  return {
    type: type === undefined || /^(numeric|unsupported)$/.test(type.kind) ? undefined : nameOfType(type),
    ...known,
  };
}

/** Reads money with `scale` decimal places. Only the digits and the sign of the locale's text count. */
export function moneyType(scale: number): ValueType {
  const read = (given: string): string => {
    const digits = given.replace(/\D/g, "");
    const point = digits.length - scale;
    return (/[-−(]/.test(given) ? "-" : "") + digits.slice(0, point) + (scale > 0 ? `.${digits.slice(point)}` : "");
  };
  return { type: `decimal(19,${scale})`, read };
}

/** Bounds that do not start at 1 are dropped, as JSON has none. */
export function arrayOf(element: ValueType, separator: string): ValueType {
  const tokens = new RegExp(`[{}${separator}]|"((?:[^"\\\\]|\\\\.)*)"|[^{}${separator}"]+`, "gs");
  const read = (given: string): string => {
    if (!given.endsWith("}")) throw new BadRecord("an array is not in braces");
    return given.slice(given.indexOf("{")).replace(tokens, (token, quoted: string | undefined) => {
      if (quoted !== undefined) return element.read(unescaped(quoted));
      return token === "{"
        ? "["
        : token === "}"
          ? "]"
          : token === separator
            ? ","
            : token === "NULL"
              ? NULL
              : element.read(token);
    });
  };
  return { type: "json", read };
}
