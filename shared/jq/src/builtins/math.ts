import { Decimal, fromBigInt, type Json } from "@cdc/values";
import type { Pure } from "../forms/construct.ts";
import { compare } from "../values/compare.ts";
import { negate } from "../values/operators.ts";
import { asDouble, type Pures } from "./builtin.ts";
import { besselJ, besselY, erf, erfc, gamma, logGamma, nextAfter } from "./special.ts";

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
    lgamma_r: (x) => [logGamma(x), x < 0 && Math.floor(x) % 2 !== 0 && x % 1 !== 0 ? -1 : 1],
    tgamma: gamma,
    erf,
    erfc,
    j0: (x) => besselJ(0, x),
    j1: (x) => besselJ(1, x),
    y0: (x) => besselY(0, x),
    y1: (x) => besselY(1, x),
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
    jn: besselJ,
    yn: besselY,
    nextafter: nextAfter,
    nexttoward: nextAfter,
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
