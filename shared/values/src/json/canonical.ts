import { isNumber, toDecimal } from "./number.ts";
import { stringify, stringifyText } from "./stringify.ts";
import type { Json } from "./value.ts";

/** JSON that is the same for values that are equal, such as `12.50` and `12.5`, or objects in another order. */
export function canonical(value: Json): string {
  if (typeof value === "string") return stringifyText(value);
  if (Number.isSafeInteger(value)) return String(value);
  if (isNumber(value))
    return (toDecimal(value)?.toString() ?? stringify(value)).replace(/(\.\d*?)0+$/, "$1").replace(/\.$/, "");
  if (Array.isArray(value)) return `[${value.map(canonical)}]`;
  if (!(value instanceof Map)) return String(value);
  return `{${[...value.keys()].sort().map((name) => `${stringifyText(name)}:${canonical(value.get(name) ?? null)}`)}}`;
}
