import { Decimal, fromBigInt, type Json } from "@cdc/json";
import type { Pure } from "../forms/construct.ts";
import { compare } from "../values/compare.ts";
import { negate } from "../values/operators.ts";
import { asDouble, type Pures } from "./builtin.ts";

const SAME_IN_JS =
  "acos acosh asin asinh atan atanh cbrt cos cosh exp expm1 log log10 log1p log2 sin sinh sqrt tan tanh";
const MIN_NORMAL = 2 ** -1022;

function roundHalfEven(x: number): number {
  return Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}

function exponentOf(x: number): number {
  const guess = Math.floor(Math.log2(Math.abs(x)));
  return 2 ** guess > Math.abs(x) ? guess - 1 : guess;
}

/** Stirling's series, after the recurrence has moved x to where that is exact to a double's last digits. */
function logGamma(x: number): number {
  if (x <= 0) return Math.log(Math.PI / Math.abs(x % 1 === 0 ? 0 : Math.sin(Math.PI * x))) - logGamma(1 - x);
  if (x === 1 || x === 2) return 0;
  let [z, product] = [x, 1];
  for (; z < 20; z++) product *= z;
  const series = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188].reduceRight((sum, term) => term + sum / z ** 2) / z;
  return (z - 0.5) * Math.log(z) - z + Math.log(2 * Math.PI) / 2 + series - Math.log(product);
}

function gamma(x: number): number {
  if (Number.isInteger(x) && x > 0 && x < 172) return x === 1 ? 1 : (x - 1) * gamma(x - 1);
  return (x < 0 && Math.floor(x) % 2 !== 0 ? -1 : 1) * Math.exp(logGamma(x));
}

/** Integers and decimals are rounded exactly: `up` says whether a remainder adds one to the floor. */
function rounding(
  doubles: (x: number) => number,
  up: (rest: bigint, unit: bigint, negative: boolean) => boolean,
): Pure {
  return (value) => {
    if (!(value instanceof Decimal)) return typeof value === "bigint" ? value : doubles(asDouble(value));
    const unit = 10n ** BigInt(value.scale);
    const rest = ((value.unscaled % unit) + unit) % unit;
    return fromBigInt((value.unscaled - rest) / unit + (rest > 0n && up(rest, unit, value.unscaled < 0n) ? 1n : 0n));
  };
}

function absolute(value: Json): Json {
  return compare(value, 0) < 0 || Object.is(value, -0) ? negate(value) : value;
}

export function mathBuiltins(): Pures {
  const scale = (x: number, exponent: number): number => x * 2 ** exponent;
  const ofInput: Record<string, (x: number) => Json> = {
    ...Object.fromEntries(SAME_IN_JS.split(" ").map((name) => [name, Math[name as "sin"]])),
    fabs: Math.abs,
    exp2: (x) => 2 ** x,
    exp10: (x) => 10 ** x,
    pow10: (x) => 10 ** x,
    rint: roundHalfEven,
    nearbyint: roundHalfEven,
    logb: exponentOf,
    significand: (x) => (x === 0 ? 0 : x / 2 ** exponentOf(x)),
    frexp: (x) => (x === 0 ? [0, 0] : [x / 2 ** exponentOf(x) / 2, exponentOf(x) + 1]),
    modf: (x) => [x % 1, Math.trunc(x)],
    gamma: logGamma,
    lgamma: logGamma,
    tgamma: gamma,
    isinfinite: (x) => Math.abs(x) === Infinity,
    isfinite: (x) => Math.abs(x) !== Infinity,
    isnormal: (x) => Number.isFinite(x) && Math.abs(x) >= MIN_NORMAL,
  };
  const ofTwo: Record<string, (x: number, y: number) => number> = {
    pow: Math.pow,
    atan2: Math.atan2,
    hypot: Math.hypot,
    fmin: Math.min,
    fmax: Math.max,
    fmod: (x, y) => x % y,
    fdim: (x, y) => Math.max(x - y, 0),
    copysign: (x, y) => (y < 0 || Object.is(y, -0) ? -Math.abs(x) : Math.abs(x)),
    drem: (x, y) => x - y * roundHalfEven(x / y),
    remainder: (x, y) => x - y * roundHalfEven(x / y),
    ldexp: scale,
    scalb: scale,
    scalbln: scale,
  };
  const table: Record<string, Pure> = {
    "_negate/0": negate,
    "abs/0": absolute,
    "floor/0": rounding(Math.floor, () => false),
    "ceil/0": rounding(Math.ceil, () => true),
    "trunc/0": rounding(Math.trunc, (_, __, negative) => negative),
    "round/0": rounding(
      (x) => Math.sign(x) * Math.round(Math.abs(x)),
      (rest, unit, negative) => 2n * rest + (negative ? 0n : 1n) > unit,
    ),
    "fma/3": (_, x, y, z) => asDouble(x) * asDouble(y) + asDouble(z),
    "isnan/0": (value) => Number.isNaN(value),
    "infinite/0": () => Infinity,
    "nan/0": () => Number.NaN,
    "have_literal_numbers/0": () => true,
    "have_decnum/0": () => true,
  };
  for (const name in ofInput) table[`${name}/0`] = (value) => ofInput[name](asDouble(value));
  for (const name in ofTwo) table[`${name}/2`] = (_, x, y) => ofTwo[name](asDouble(x), asDouble(y));
  return table;
}
