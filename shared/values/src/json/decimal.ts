const DECIMAL_TEXT = /^([+-]?)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d+))?$/;

/** `1e999999999` is a short text for a number that would fill the memory. */
const MAX_EXPONENT = 10_000;

function powerOfTen(exponent: number): bigint {
  return 10n ** BigInt(exponent);
}

/** The exact number `unscaled / 10^scale`, which prints with `scale` places. `scale` is never negative. */
export class Decimal {
  readonly unscaled: bigint;
  readonly scale: number;

  constructor(unscaled: bigint, scale: number) {
    this.unscaled = scale < 0 ? unscaled * powerOfTen(-scale) : unscaled;
    this.scale = Math.max(scale, 0);
  }

  /** Reads `12.50`, `-.5`, `+7` or `1.2E+3`. Gives undefined for any other text. */
  static parse(text: string): Decimal | undefined {
    const match = DECIMAL_TEXT.exec(text);
    if (match === null) return undefined;
    const [, sign, whole, fraction = "", exponent = "0"] = match;
    if (whole + fraction === "" || Math.abs(Number(exponent)) > MAX_EXPONENT) return undefined;
    const digits = BigInt(whole + fraction);
    return new Decimal(sign === "-" ? -digits : digits, fraction.length - Number(exponent));
  }

  /** Reads the unscaled value in two's complement, with the high byte first, as Java writes it. There must be a byte. */
  static fromBytes(bytes: Buffer, scale: number): Decimal {
    return new Decimal(BigInt.asIntN(8 * bytes.length, BigInt(`0x${bytes.toString("hex")}`)), scale);
  }

  /** Rounds half away from zero, as SQL's CAST does. */
  round(scale: number): Decimal {
    if (scale >= this.scale) return new Decimal(this.#unscaledAt(scale), scale);
    const unit = powerOfTen(this.scale - scale);
    const half = this.unscaled < 0n ? -unit / 2n : unit / 2n;
    return new Decimal((this.unscaled + half) / unit, scale);
  }

  /** The same number with `scale` places, or undefined if that would drop a digit other than zero. */
  exactly(scale: number): Decimal | undefined {
    const rounded = this.round(scale);
    return scale >= this.scale || rounded.compare(this) === 0 ? rounded : undefined;
  }

  /** Whether it has at most `precision` digits, those after the point included. */
  fits(precision: number): boolean {
    const limit = powerOfTen(precision);
    return this.unscaled < limit && this.unscaled > -limit;
  }

  add(other: Decimal): Decimal {
    const scale = Math.max(this.scale, other.scale);
    return new Decimal(this.#unscaledAt(scale) + other.#unscaledAt(scale), scale);
  }

  subtract(other: Decimal): Decimal {
    return this.add(other.negate());
  }

  multiply(other: Decimal): Decimal {
    return new Decimal(this.unscaled * other.unscaled, this.scale + other.scale);
  }

  negate(): Decimal {
    return new Decimal(-this.unscaled, this.scale);
  }

  compare(other: Decimal): -1 | 0 | 1 {
    const difference = this.subtract(other).unscaled;
    return difference < 0n ? -1 : difference > 0n ? 1 : 0;
  }

  toString(): string {
    const sign = this.unscaled < 0n ? "-" : "";
    const digits = (sign ? -this.unscaled : this.unscaled).toString().padStart(this.scale + 1, "0");
    return this.scale === 0 ? sign + digits : `${sign}${digits.slice(0, -this.scale)}.${digits.slice(-this.scale)}`;
  }

  #unscaledAt(scale: number): bigint {
    return scale === this.scale ? this.unscaled : this.unscaled * powerOfTen(scale - this.scale);
  }
}
