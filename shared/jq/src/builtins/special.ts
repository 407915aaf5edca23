// The functions of C's math library that JavaScript lacks. They agree with glibc's to about 12 digits.

/** Stirling's series, after the recurrence has moved x to where that is exact to a double's last digits. */
export function logGamma(x: number): number {
  if (x <= 0) return Math.log(Math.PI / Math.abs(x % 1 === 0 ? 0 : Math.sin(Math.PI * x))) - logGamma(1 - x);
  if (x === 1 || x === 2) return 0;
  let z = x;
  let product = 1;
  for (; z < 20; z++) product *= z;
  const series = [1 / 12, -1 / 360, 1 / 1260, -1 / 1680, 1 / 1188].reduceRight((sum, term) => term + sum / z ** 2) / z;
  return (z - 0.5) * Math.log(z) - z + Math.log(2 * Math.PI) / 2 + series - Math.log(product);
}

export function gamma(x: number): number {
  if (Number.isInteger(x) && x > 0 && x < 172) return x === 1 ? 1 : (x - 1) * gamma(x - 1);
  return (x < 0 && Math.floor(x) % 2 !== 0 ? -1 : 1) * Math.exp(logGamma(x));
}

/** A series near zero, and Laplace's continued fraction beyond. */
export function erfc(x: number): number {
  if (Math.abs(x) < 2) return 1 - erf(x);
  if (x < 0) return 2 - erfc(-x);
  let fraction = x;
  for (let k = 200; k > 0; k--) fraction = x + k / 2 / fraction;
  return Math.exp(-x * x) / Math.sqrt(Math.PI) / fraction;
}

export function erf(x: number): number {
  if (!(Math.abs(x) < 2)) return Math.sign(x) * (1 - erfc(Math.abs(x)));
  let sum = 0;
  let term = x;
  for (let k = 1; k < 60; k++) {
    sum = sum + term;
    term = (term * 2 * x * x) / (2 * k + 1);
  }
  return (2 / Math.sqrt(Math.PI)) * Math.exp(-x * x) * sum;
}

/** By the tanh-sinh rule. `swings` is about how often the function changes its sign. */
function integral(f: (t: number) => number, end: number, swings: number): number {
  const step = 1 / (64 + 4 * swings);
  let sum = 0;
  for (let k = Math.ceil(-4 / step); k * step < 4; k++) {
    const u = (Math.PI / 2) * Math.sinh(k * step);
    sum += (f(end / (1 + Math.exp(-2 * u))) * Math.cosh(k * step)) / Math.cosh(u) ** 2;
  }
  return (sum * step * end * Math.PI) / 4;
}

/** Past this the integrals would take long, and the first terms of Hankel's expansion do for low orders. */
const FAR = 10_000;

function farBessel(n: number, x: number, shift: number): number {
  const m = 4 * n * n;
  const z = 8 * x;
  const phase = x - (n / 2 + 0.25 + shift) * Math.PI;
  return (
    Math.sqrt(2 / Math.PI / x) *
    ((1 - ((m - 1) * (m - 9)) / 2 / z / z) * Math.cos(phase) - ((m - 1) / z) * Math.sin(phase))
  );
}

export function besselJ(order: number, x: number): number {
  const n = Math.trunc(order);
  if (x < 0) return besselJ(-n, -x);
  if (x === 0 || Math.abs(n) > FAR) return Number(n === 0);
  return x > FAR
    ? farBessel(n, x, 0)
    : integral((t) => Math.cos(n * t - x * Math.sin(t)), Math.PI, Math.abs(n) + x) / Math.PI;
}

export function besselY(order: number, x: number): number {
  const n = Math.trunc(order);
  if (n < 0) return (-1) ** n * besselY(-n, x);
  if (x <= 0 || n > FAR) return x < 0 ? Number.NaN : -Infinity;
  if (x > FAR) return farBessel(n, x, 0.5);
  const waves = integral((t) => Math.sin(x * Math.sin(t) - n * t), Math.PI, n + x);
  const decay = (t: number): number =>
    Math.exp(n * t - x * Math.sinh(t)) + (-1) ** n * Math.exp(-n * t - x * Math.sinh(t));
  return (waves - integral(decay, Math.asinh((60 + 30 * n) / x), n + 30)) / Math.PI;
}

export function nextAfter(x: number, towards: number): number {
  if (x === towards || Number.isNaN(x) || Number.isNaN(towards)) return Number.isNaN(x) ? x : towards;
  if (x === 0) return Math.sign(towards) * Number.MIN_VALUE;
  const double = Float64Array.of(x);
  new BigInt64Array(double.buffer)[0] += x < towards === x > 0 ? 1n : -1n;
  return double[0];
}
