import { FIXED_LIMIT } from "@cdc/kernel";
import { Decimal, fromBigInt, type Json, POWERS_OF_TEN } from "@cdc/values";

/** An exact sum. Short numbers gather in a double, which is emptied into a decimal before it could round. */
export class Sum {
  count = 0;
  #units = 0;
  #scale = 0;
  #backpressure: Decimal | undefined;

  constructor(saved?: Json) {
    if (!Array.isArray(saved)) return;
    [this.count, this.#units, this.#scale] = saved as number[];
    this.#backpressure = saved.length > 3 ? Decimal.parse(String(saved[3])) : undefined;
  }

  save(): Json {
    return [this.count, this.#units, this.#scale, ...(this.#backpressure ? [this.#backpressure.toString()] : [])];
  }

  /** `units / 10^scale`, of at most 15 digits. */
  addShort(units: number, scale: number): void {
    if (scale > this.#scale) this.#empty(scale);
    const scaled = units * POWERS_OF_TEN[this.#scale - scale];
    if (Math.abs(scaled) >= FIXED_LIMIT) this.#addRest(new Decimal(BigInt(units), scale));
    else this.#units += scaled;
    if (Math.abs(this.#units) >= FIXED_LIMIT) this.#empty(this.#scale);
  }

  add(value: Decimal): void {
    const units = Number(value.unscaled);
    if (Math.abs(units) < FIXED_LIMIT && value.scale <= 15) this.addShort(units, value.scale);
    else this.#addRest(value);
  }

  /** With as many places as any of its numbers had. */
  total(): Decimal {
    const short = new Decimal(BigInt(this.#units), this.#scale);
    return this.#backpressure?.add(short) ?? short;
  }

  #addRest(value: Decimal): void {
    this.#backpressure = this.#backpressure?.add(value) ?? value;
  }

  #empty(scale: number): void {
    if (this.#units !== 0) this.#backpressure = this.total();
    this.#units = 0;
    this.#scale = scale;
  }
}

/** Gives a whole number the same representation, however it was computed. */
export function normalizeNumber(value: Decimal): Json {
  return value.scale === 0 ? fromBigInt(value.unscaled) : value;
}
