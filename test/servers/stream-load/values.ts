// How a BE reads JSON values into columns. It shares no code with the tools, and keeps the server's traps.

/** JSON numbers that a double might change are handed over as their text, after this mark. */
const NUMBER = "\u0000#";
const BITS = { tinyint: 8n, smallint: 16n, int: 32n, bigint: 64n, largeint: 128n };

/** The row is filtered, for this reason. */
export class Filtered extends Error {}

/** Doris takes a number through a double, unless it is told to keep all as text. */
export function parseAsDoris(text: string, numbersAsText: boolean) {
  return JSON.parse(
    numbersAsText
      ? text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (token) => (token[0] === '"' ? token : `"${token}"`))
      : text,
  );
}

export function parseKeepingDigits(text: string) {
  if (!/"\s*:\s*-?(\d{16}|\d+[.eE])|\[\s*-?\d/.test(text)) return JSON.parse(text);
  return JSON.parse(
    text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, (token) =>
      token[0] === '"' ? token : JSON.stringify(NUMBER + token),
    ),
  );
}

function isJson(text: string): boolean {
  try {
    return JSON.parse(text) !== undefined;
  } catch {
    return false;
  }
}

function isNumber(value: unknown): boolean {
  return typeof value === "number" || (typeof value === "string" && value.startsWith(NUMBER));
}

function textOf(value: unknown): string {
  if (typeof value === "object") return JSON.stringify(value).replace(/"\\u0000#([^"]*)"/g, "$1");
  return typeof value === "boolean" ? String(Number(value)) : String(value).replace(NUMBER, "");
}

function decimal(text: string, precision: number, scale: number): string | undefined {
  const [, sign, whole, fraction = ""] = /^(-?)(\d+)(?:\.(\d+))?$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const units = (BigInt(whole + fraction.padEnd(scale + 1, "0").slice(0, scale + 1)) + 5n) / 10n;
  const digits = units.toString().padStart(scale + 1, "0");
  if (units.toString().length > precision) throw new Filtered(`Decimal '${text}' is out of range`);
  return `${units === 0n ? "" : sign}${digits.slice(0, digits.length - scale)}${scale > 0 ? `.${digits.slice(-scale)}` : ""}`;
}

/** A zone is dropped, not applied. */
function dateTime(text: string, withClock: boolean): string | undefined {
  const [, date, clock = "00:00:00", fraction = ""] =
    /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d:\d\d)(?:\.(\d+))?(?:Z|[+-][\d:]+)?)?$/.exec(text) ?? [];
  if (date === undefined || Number.isNaN(Date.parse(`${date}T${clock}Z`))) return undefined;
  const micros = fraction.slice(0, 6).padEnd(6, "0");
  return withClock ? `${date} ${clock}${micros === "000000" ? "" : `.${micros}`}` : date;
}

/** Doris applies a zone, into that of the load, and rounds to the column's places. */
function dorisDateTime(text: string, places: number): string | undefined {
  const shown = dateTime(text, true);
  if (shown === undefined) return undefined;
  const zone = /(Z|[+-]\d\d:\d\d)$/.exec(text)?.[0];
  const units = Math.round(Number(`0${shown.slice(19)}`) * 10 ** places);
  const ms =
    Date.parse(`${shown.slice(0, 19)}${zone ?? "+08:00"}`) + 8 * 3600_000 + (units === 10 ** places ? 1000 : 0);
  return dateTime(
    `${new Date(ms).toISOString().slice(0, 19)}.${String(units % 10 ** places).padStart(places, "0")}`,
    true,
  );
}

/** What `bitmap_from_string` gives, as `bitmap_to_string` shows it. */
export function bitmapFromString(value: unknown): string | undefined {
  if (typeof value !== "string" || !/^(\d+(,\d+)*)?$/.test(value)) return undefined;
  return [...new Set(value.match(/\d+/g) ?? [])].sort((a, b) => (BigInt(a) < BigInt(b) ? -1 : 1)).join();
}

/** Gives what SELECT shows for a value, or undefined for one that the type cannot take. */
export function readerFor(type: string, isDoris: boolean): (value: unknown) => string | undefined {
  const element = /^array<(.*)>$/.exec(type)?.[1];
  if (element !== undefined) {
    const read = readerFor(element, isDoris);
    // Doris cuts an element out of the array's JSON text, and takes off only its quotes.
    const stored = (item: unknown) =>
      read(isDoris && typeof item === "string" ? JSON.stringify(item).slice(1, -1) : item);
    const show = (item: unknown) =>
      item === null ? "null" : /^(\w*char|text|date)/.test(element) ? JSON.stringify(stored(item)) : read(item);
    return (value) => (Array.isArray(value) ? `[${value.map(show)}]` : undefined);
  }
  const [, base, size, scale] = /^(\w+)(?:\((\d+)(?:,(\d+))?\))?$/.exec(type) ?? [];
  if (isDoris && base === "datetime") return (value) => dorisDateTime(textOf(value), Number(size ?? 0));
  if (isDoris && base === "json")
    return (value) =>
      typeof value === "string" && isJson(value) ? value : typeof value === "object" ? textOf(value) : undefined;
  if (base in BITS) {
    return (value) => {
      const digits =
        typeof value === "boolean" ? undefined : (isNumber(value) ? /^-?\d+/ : /^-?\d+$/).exec(textOf(value))?.[0];
      return digits !== undefined && BigInt.asIntN(Number(BITS[base]), BigInt(digits)) === BigInt(digits)
        ? String(BigInt(digits))
        : undefined;
    };
  }
  switch (base) {
    case "boolean":
      return (value) => ({ 1: "1", 0: "0", true: "1", false: "0" })[textOf(value)];
    case "decimal":
      return (value) => decimal(textOf(value), Number(size), Number(scale ?? 0));
    case "float":
    case "double":
      return (value) => (Number.isFinite(Number(textOf(value))) ? String(Number(textOf(value))) : undefined);
    case "date":
    case "datetime":
      return (value) => dateTime(textOf(value), base === "datetime");
    case "json":
      return (value) => (typeof value === "object" || isNumber(value) ? textOf(value) : JSON.stringify(value));
    case "text":
    case "char":
    case "varchar":
      return (value) => {
        const text = textOf(value);
        if (Buffer.byteLength(text) > Number(size ?? 1_048_576))
          throw new Filtered(`String '${text}'(length=${Buffer.byteLength(text)}) is too long`);
        return text;
      };
    default:
      return () => undefined;
  }
}
