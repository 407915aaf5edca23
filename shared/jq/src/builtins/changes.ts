// The builtins that jq lacks and change data needs. Each gives null for null.
import {
  Decimal,
  type EpochUnit,
  findZone,
  formatDate,
  formatInstant,
  formatWall,
  fromBigInt,
  fromEpoch,
  inRange,
  isNumber,
  type Json,
  type Moment,
  parseTime,
  toDecimal,
  toInstant,
  toWall,
  type Zone,
} from "@cdc/values";
import { brief, describe, raise } from "../errors.ts";
import type { Pure } from "../forms/construct.ts";
import { computed, type Host, plain, type Route } from "../runtime.ts";
import { objectLike, whole } from "../values/partial.ts";
import { asText, type Generator, type Pures, type Table } from "./builtin.ts";
import { scaledDecimal, variableDecimal } from "./debezium.ts";
import { jsonPath } from "./jsonpath.ts";

const MAX_PRECISION = 1000;
/** The places of a count that are whole nanoseconds. */
const NANO_PLACES: Readonly<Record<EpochUnit, number>> = { s: 9, ms: 6, us: 3, ns: 0 };

function exactly(value: Json): Decimal | undefined {
  return typeof value === "string" ? Decimal.parse(value.trim()) : isNumber(value) ? toDecimal(value) : undefined;
}

function decimal(value: Json, precision: Json, scale: Json): Json {
  const isCount = (count: Json): count is number => Number.isInteger(count) && Number(count) >= 0;
  if (!isCount(precision) || !isCount(scale) || scale > precision || precision > MAX_PRECISION) {
    return raise(
      `decimal(P; S) takes whole numbers with S <= P <= ${MAX_PRECISION}, not ${brief(precision)} and ${brief(scale)}`,
    );
  }
  const rounded = (exactly(value) ?? raise(`${describe(value)} is not a decimal number`)).round(scale);
  return rounded.fits(precision) ? rounded : raise(`${describe(value)} does not fit decimal(${precision}; ${scale})`);
}

function tryInteger(value: Json): Json {
  if (typeof value === "string" && /^\d{1,15}$/.test(value)) return Number(value);
  const integer = exactly(value)?.exactly(0);
  return integer === undefined ? null : fromBigInt(integer.unscaled);
}

function instantOfText(value: Json, zone: Zone): Moment {
  if (isNumber(value))
    raise(`${describe(value)} has no unit; write timestamp("s"), timestamp("ms") or timestamp("us")`);
  const time = (typeof value === "string" ? parseTime(value) : undefined) ?? raise(`${describe(value)} is not a time`);
  return time.kind === "instant" ? time : toInstant(time, zone);
}

function within(moment: Moment | undefined, value: Json): Moment {
  return moment !== undefined && inRange(moment.seconds)
    ? moment
    : raise(`${describe(value)} is outside the years 0 to 9999`);
}

function timestamp(value: Json, unit: Json, zone: Zone): Json {
  if (typeof unit !== "string" || !Object.hasOwn(NANO_PLACES, unit)) {
    return raise(`timestamp takes the unit "s", "ms", "us" or "ns", not ${brief(unit)}`);
  }
  if (Number.isSafeInteger(value)) return formatInstant(within(fromEpoch(Number(value), unit as EpochUnit), value));
  const nanos = exactly(value)?.round(NANO_PLACES[unit as EpochUnit]).unscaled;
  return formatInstant(within(nanos === undefined ? instantOfText(value, zone) : fromEpoch(nanos, "ns"), value));
}

function zoneNamed(name: Json): Zone {
  return (
    findZone(asText(name)) ?? raise(`${brief(name)} is no time zone; write one such as "Asia/Bangkok" or "+07:00"`)
  );
}

function nullSafe(table: Pures): Pures {
  const guard =
    (apply: Pure): Pure =>
    (value, ...args) =>
      value === null ? null : apply(value, ...args);
  return Object.fromEntries(Object.entries(table).map(([name, apply]) => [name, guard(apply)]));
}

export function changeBuiltins({ zone }: Host): Pures {
  /** A wall clock is one of `--time-zone`, so it stays as it is unless another zone is asked for. */
  const wallIn = (value: Json, target: Zone): Moment => {
    const time = typeof value === "string" ? parseTime(value) : undefined;
    const stays = time !== undefined && (time.kind === "date" || (time.kind === "wall" && target.name === zone.name));
    return stays ? time : within(toWall(instantOfText(value, zone), target), value);
  };
  return nullSafe({
    "decimal/2": decimal,
    "debezium_decimal/0": variableDecimal,
    "debezium_decimal/1": scaledDecimal,
    // It marks the times within its input as made by a builtin.
    "_times/0": (value) => value,
    "int/0": (value) => tryInteger(value) ?? raise(`${describe(value)} is not an integer`),
    "try_int/0": tryInteger,
    "timestamp/0": (value) => formatInstant(within(instantOfText(value, zone), value)),
    "timestamp/1": (value, unit) => timestamp(value, unit, zone),
    "datetime/0": (value) => formatWall(wallIn(value, zone)),
    "datetime/1": (value, name) => formatWall(wallIn(value, zoneNamed(name))),
    "date/0": (value) => formatDate(wallIn(value, zone)),
    "date/1": (value, name) => formatDate(wallIn(value, zoneNamed(name))),
    "jsonpath/1": (value, path) => jsonPath(whole(value), asText(path)),
  });
}

const routes = new WeakMap<object, Route>();

/** Where `set_table` and `set_key` sent the output that a program is emitting. */
export function routeOf(output: Json, host: Host): Route | undefined {
  return (output instanceof Map ? routes.get(output) : undefined) ?? host.route;
}

/** A route holds for all that is computed downstream of the call, and stays with the row if that is collected first. */
export function changeGenerators(host: Host): Table<Generator> {
  const routing =
    (change: (argument: Json) => Route): Generator =>
    (input, emit, argument) =>
      argument(plain(input), (given) => {
        const row = plain(input);
        if (row === null) return emit(input);
        if (!(row instanceof Map)) return raise(`${describe(row)} is not a row, so it has no table or key`);
        const outer = host.route;
        const routed = objectLike(row, row);
        host.route = { ...routeOf(row, host), ...change(plain(given)) };
        routes.set(routed, host.route);
        try {
          emit(computed(input, routed));
        } finally {
          host.route = outer;
        }
      });
  return {
    "set_table/1": routing((name) => ({ table: asText(name) })),
    "set_key/1": routing((key) => ({
      key: key instanceof Map ? whole(key) : raise(`set_key takes an object, not ${describe(key)}`),
    })),
  };
}
