// C's date formats, in the C locale.
import { SECONDS_PER_DAY, toEpochDays } from "@cdc/values";

const DAYS = ["Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday"];
const MONTHS = "January February March April May June July August September October November December".split(" ");
const SHORTHANDS: Readonly<Record<string, string>> = {
  c: "%a %b %e %H:%M:%S %Y",
  D: "%m/%d/%y",
  F: "%Y-%m-%d",
  h: "%b",
  n: "\n",
  r: "%I:%M:%S %p",
  R: "%H:%M",
  t: "\t",
  T: "%H:%M:%S",
  x: "%m/%d/%y",
  X: "%H:%M:%S",
};

function expand(format: string): string {
  return format.replace(/%(.)/gs, (directive, letter: string) => SHORTHANDS[letter] ?? directive);
}

export function dayOfYear(date: Date): number {
  return Math.floor(date.getTime() / 1000 / SECONDS_PER_DAY) - toEpochDays(date.getUTCFullYear(), 1, 1);
}

/** `wallSeconds` is the time on a clock that runs `offset` seconds ahead of UTC. */
export function strftime(format: string, wallSeconds: number, offset: number, zoneName: string): string {
  const date = new Date(Math.floor(wallSeconds) * 1000);
  const year = date.getUTCFullYear();
  const hour = date.getUTCHours();
  const weekday = date.getUTCDay();
  const thursday = new Date(date.getTime() + (4 - (weekday || 7)) * SECONDS_PER_DAY * 1000);
  const numbers: Readonly<Record<string, readonly [value: number, width: number, padding?: string]>> = {
    C: [Math.floor(year / 100), 2],
    d: [date.getUTCDate(), 2],
    e: [date.getUTCDate(), 2, " "],
    G: [thursday.getUTCFullYear(), 1],
    H: [hour, 2],
    I: [hour % 12 || 12, 2],
    j: [dayOfYear(date) + 1, 3],
    k: [hour, 2, " "],
    l: [hour % 12 || 12, 2, " "],
    m: [date.getUTCMonth() + 1, 2],
    M: [date.getUTCMinutes(), 2],
    s: [Math.floor(wallSeconds) - offset, 1],
    S: [date.getUTCSeconds(), 2],
    u: [weekday || 7, 1],
    U: [Math.floor((dayOfYear(date) + 7 - weekday) / 7), 2],
    V: [Math.floor(dayOfYear(thursday) / 7) + 1, 2],
    w: [weekday, 1],
    W: [Math.floor((dayOfYear(date) + 8 - (weekday || 7)) / 7), 2],
    y: [year % 100, 2],
    Y: [year, 1],
  };
  const minutes = Math.floor(Math.abs(offset) / 60);
  const words: Readonly<Record<string, string>> = {
    a: DAYS[weekday].slice(0, 3),
    A: DAYS[weekday],
    b: MONTHS[date.getUTCMonth()].slice(0, 3),
    B: MONTHS[date.getUTCMonth()],
    p: hour < 12 ? "AM" : "PM",
    z: `${offset < 0 ? "-" : "+"}${String(Math.floor(minutes / 60) * 100 + (minutes % 60)).padStart(4, "0")}`,
    Z: zoneName,
    "%": "%",
  };
  return expand(format).replace(/%(-?)(.)/gs, (directive, bare: string, letter: string) => {
    if (!(letter in numbers)) return words[letter] ?? directive;
    const [value, width, padding = "0"] = numbers[letter];
    return String(value).padStart(bare ? 0 : width, padding);
  });
}

const names = (list: string[]): string => list.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`).join("|");
const FIELDS: Readonly<Record<string, string>> = {
  ...Object.fromEntries([..."deHIklmMSy"].map((letter) => [letter, " *\\d{1,2}"])),
  a: names(DAYS),
  A: names(DAYS),
  b: names(MONTHS),
  B: names(MONTHS),
  j: "\\d{1,3}",
  p: "[AP]M",
  s: "\\d+",
  Y: "\\d{1,4}",
  z: "Z|[+-]\\d\\d(?::?\\d\\d)?",
  Z: "\\S*",
  "%": "%",
};

/** The time that the text shows, as seconds. As in jq, an offset in the text is read and not applied. */
export function strptime(format: string, text: string): number | undefined {
  const letters: string[] = [];
  const pattern = expand(format).replace(/%(.)|\s+|[^\w]/gs, (piece, letter?: string) => {
    if (letter === undefined) return piece.trim() === "" ? "\\s*" : `\\${piece}`;
    letters.push(letter);
    return `(${FIELDS[letter] ?? "(?!)"})`;
  });
  const match = new RegExp(`^${pattern}\\s*$`, "i").exec(text);
  if (match === null) return undefined;
  const found = (choices: string): string | undefined =>
    match[letters.findIndex((letter) => choices.includes(letter)) + 1 || -1];
  const number = (choices: string, absent: number): number => Number(found(choices) ?? absent);
  if (found("s") !== undefined) return number("s", 0);
  const monthName = found("bB")?.toLowerCase();
  const month = monthName ? MONTHS.findIndex((name) => name.toLowerCase().startsWith(monthName)) + 1 : number("m", 1);
  const year = number("Y", found("y") === undefined ? 1900 : 1969 + ((number("y", 0) + 31) % 100));
  const hour = number("Hk", (number("Il", 0) % 12) + (found("p")?.toUpperCase() === "PM" ? 12 : 0));
  const day = number("de", 1);
  const minute = number("M", 0);
  const second = number("S", 0);
  if (month < 1 || month > 12 || day < 1 || day > 31 || hour > 23 || minute > 59 || second > 61) return undefined;
  const days = found("j") === undefined ? toEpochDays(year, month, day) : toEpochDays(year, 1, number("j", 1));
  return days * SECONDS_PER_DAY + hour * 3600 + minute * 60 + second;
}
