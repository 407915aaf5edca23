// Numbers and dates as people and spreadsheets write them, put into plain digits and ISO 8601.

export const DECIMAL_MARKS = ["point", "comma"] as const;
export const DATE_ORDERS = ["dmy", "mdy"] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];
export type DateOrder = (typeof DATE_ORDERS)[number];

/** Groups are of three digits, or in India of two before the last. */
function numberPattern(groupMark: string, decimalMark: string): RegExp {
  const grouped = `[1-9]\\d{0,2}(?<group>[${groupMark}'’ \u00a0\u202f])(?:(?:\\d{3}\\k<group>)*|(?:\\d\\d\\k<group>)+)\\d{3}`;
  return new RegExp(
    `^(?<sign>[+−-]?)(?=[${decimalMark}]?\\d)(?<whole>\\d*|${grouped})(?:[${decimalMark}](?<places>\\d*))?(?<exponent>[eE][+-]?\\d+)?$`,
  );
}

const NUMBERS: Readonly<Record<DecimalMark, RegExp>> = {
  point: numberPattern(",", "."),
  comma: numberPattern(".", ","),
};

/** East Asian keyboards type digits and signs in a wide form. */
function halfWidth(text: string): string {
  return text.replace(/[\uff01-\uff5e]/g, (character) => character.normalize("NFKC"));
}

/** Accountants write -3.50 as (3.50), and some of their programs as 3.50-. */
function withSignFirst(text: string): string {
  return text.replace(/^\((.*)\)$|^(.*)-$/, "-$1$2");
}

/** Returns undefined if the text is no number with that mark before its places. */
export function plainNumber(text: string, mark: DecimalMark): string | undefined {
  const parts = NUMBERS[mark].exec(withSignFirst(halfWidth(text)))?.groups;
  if (parts === undefined) return undefined;
  const { sign, whole, places, exponent = "" } = parts;
  return `${sign === "" || sign === "+" ? "" : "-"}${whole.replace(/\D/g, "") || 0}${places ? `.${places}` : ""}${exponent}`;
}

const MONTHS = "january february march april may june july august september october november december".split(" ");
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +/i;
const CLOCK = /(?:T|,? +(?:at +)?)(\d\d?)(:\d\d(?::\d\d(?:[.,]\d+)?)?)\s?(?:([ap])\.?m\.?)? ?(Z|UTC|GMT|[+-][\d:]+)?$/i;
const YEAR_FIRST = [
  /^(?<year>\d{4})(?<mark>[-/.]) ?(?<month>\d\d?|[a-z]{3,9})\k<mark> ?(?<day>\d\d?)\.?$/i,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)$/,
  /^(?<year>\d{4})[年년] ?(?<month>\d\d?)[月월] ?(?<day>\d\d?)[日일]$/,
];
const NAMED_MONTH = [
  /^(?<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?<month>[a-z]{3,9})\.?,?[-/ ]?(?<year>\d{4})$/i,
  /^(?<month>[a-z]{3,9})\.?[-/ ](?<day>\d\d?)(?:st|nd|rd|th)?,?[-/ ] ?(?<year>\d{4})$/i,
];
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$/;

function isoDate(year: string, month: string, day: string): string {
  const number = /^\d/.test(month) ? month : MONTHS.findIndex((name) => name.startsWith(month.toLowerCase())) + 1;
  return `${year}-${String(number).padStart(2, "0")}-${day.padStart(2, "0")}`;
}

function isoDates(text: string, order: DateOrder | undefined): string[] {
  for (const pattern of [...YEAR_FIRST, ...NAMED_MONTH]) {
    const parts = pattern.exec(text)?.groups;
    if (parts !== undefined) return [isoDate(parts.year, parts.month, parts.day)];
  }
  const [, first, , second, year] = YEAR_LAST.exec(text) ?? [];
  if (year === undefined) return [];
  const readings = { dmy: isoDate(year, second, first), mdy: isoDate(year, first, second) };
  return order === undefined ? [...new Set(Object.values(readings))] : [readings[order]];
}

/** Every way to read the text, as ISO 8601. Some may name a day that does not exist. */
export function isoTimes(given: string, order: DateOrder | undefined): string[] {
  const text = halfWidth(given).replace(WEEKDAY, "");
  const clock = CLOCK.exec(text);
  if (clock === null) return isoDates(text, order);
  const [, hours, rest, half, zone = ""] = clock;
  if (half !== undefined && (Number(hours) < 1 || Number(hours) > 12)) return [];
  const hour = half === undefined ? hours : (Number(hours) % 12) + (half.toLowerCase() === "p" ? 12 : 0);
  const time = `T${String(hour).padStart(2, "0")}${rest}${zone.replace(/GMT|UTC/i, "Z")}`;
  return isoDates(text.slice(0, clock.index), order).map((date) => date + time);
}
