/** One version of a wager. */
export interface Wager {
  /** An ObjectId in hex. */
  id: string;
  game: string;
  session: string;
  user: number;
  currency: string;
  device: string;
  country: string;
  version: number;
  lastVersion: number;
  betCents: number;
  winCents: number;
  beginMs: number;
  updatedMs: number;
  /** How the application that wrote this version spelled its amounts and times. */
  amounts: "number" | "text" | "decimal";
  times: "number" | "date";
}

/** Runs of this many messages depend on nothing before them, so any position is reached in bounded time. */
const RUN_MESSAGES = 8192;
const OPEN_WAGERS = 32;
const FIRST_MS = 1_735_689_600_000;
const STEP_MS = 40;

const GAMES = ["baccarat", "blackjack", "crash", "dice", "keno", "mines", "plinko", "poker", "roulette", "slots"];
const STAKES_CENTS = [10, 25, 50, 100, 150, 250, 500, 1000, 1250, 2000, 5000, 12_500];
const CURRENCIES = ["USD", "USD", "EUR", "EUR", "GBP", "CAD"];
const DEVICES = ["android", "android", "ios", "desktop"];
const COUNTRIES = ["BR", "CA", "DE", "GB", "JP", "MT", "NZ", "SE"];

export function mix(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return (twice ^ (twice >>> 16)) >>> 0;
}

const HEX_BYTES: string[] = [];

function hex(value: number): string {
  if (HEX_BYTES.length === 0) for (let byte = 0; byte < 256; byte++) HEX_BYTES.push((256 + byte).toString(16).slice(1));
  return (
    HEX_BYTES[value >>> 24] + HEX_BYTES[(value >>> 16) & 255] + HEX_BYTES[(value >>> 8) & 255] + HEX_BYTES[value & 255]
  );
}

/** An endless stream of interleaved wagers. What stands at a position depends on the seed alone. */
export class WagerStream {
  readonly #seed: number;
  #position: number;
  #state = 0;
  #open: (Wager | undefined)[] = [];

  constructor(seed: number, position: number) {
    this.#seed = mix(seed ^ mix(Math.floor(seed / 2 ** 32)));
    this.#position = position - (position % RUN_MESSAGES);
    while (this.#position < position) this.next();
  }

  /** The result is valid until the next call. */
  next(): Readonly<Wager> {
    const position = this.#position++;
    if (position % RUN_MESSAGES === 0) {
      this.#state = mix(this.#seed + mix(position / RUN_MESSAGES)) | 0;
      this.#open = new Array(OPEN_WAGERS).fill(undefined);
    }
    const nowMs = FIRST_MS + position * STEP_MS + this.#below(STEP_MS);
    const slot = this.#below(OPEN_WAGERS);
    const wager = this.#open[slot] ?? this.#begin(position, nowMs);
    wager.version++;
    wager.updatedMs = nowMs;
    if (wager.version > 0) this.#play(wager);
    const spelling = this.#below(100);
    wager.amounts = spelling < 90 ? "number" : spelling < 95 ? "text" : "decimal";
    wager.times = this.#below(100) < 92 ? "number" : "date";
    this.#open[slot] = wager.version < wager.lastVersion ? wager : undefined;
    return wager;
  }

  #begin(position: number, nowMs: number): Wager {
    const user = 100_000 + this.#below(50_000);
    const userHash = mix(user);
    return {
      id: hex(Math.floor(nowMs / 1000)) + hex(this.#seed) + hex(position),
      game: GAMES[this.#below(GAMES.length)],
      session: hex(mix(userHash + Math.floor(nowMs / 1_800_000))) + hex(userHash),
      user,
      currency: CURRENCIES[userHash % CURRENCIES.length],
      device: DEVICES[(userHash >>> 8) % DEVICES.length],
      country: COUNTRIES[(userHash >>> 16) % COUNTRIES.length],
      // One wager in three is opened empty, as version 0.
      version: this.#below(3) === 0 ? -1 : 0,
      lastVersion: 2 + this.#below(4),
      betCents: 0,
      winCents: 0,
      beginMs: nowMs,
      updatedMs: nowMs,
      amounts: "number",
      times: "number",
    };
  }

  /** Pays back about 96% of the stakes. */
  #play(wager: Wager): void {
    const stakeCents = STAKES_CENTS[this.#below(STAKES_CENTS.length)];
    wager.betCents += stakeCents;
    if (this.#below(100) < 40) wager.winCents += Math.floor((stakeCents * (100 + this.#below(281))) / 100);
  }

  #below(limit: number): number {
    this.#state = (this.#state + 0x9e3779b9) | 0;
    return Math.floor((mix(this.#state) / 2 ** 32) * limit);
  }
}
