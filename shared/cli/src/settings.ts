import { type Environment, type Io, quote, UsageError } from "@cdc/base";
import { findZone, type Zone } from "@cdc/values";

export interface Flag {
  readonly describe: string;
  /** What help calls the value, such as `FILE`. A flag without one is a switch. Two words take two values. */
  readonly value?: string;
  /** Environment variables that can hold it; the first one set counts. */
  readonly env?: readonly string[];
  readonly default?: string;
  readonly alias?: string;
  /** Its value is redacted from every message. */
  readonly secret?: boolean;
  /** Throws a UsageError for a malformed value. A switch needs none, nor does a `TIME`, `SIZE`, `N` or `ZONE`. */
  readonly check?: (settings: Settings, name: string) => unknown;
}

export type Flags = Readonly<Record<string, Flag>>;

/** What help says about a tool, a source or a sink. */
export interface Usage {
  readonly summary: string;
  /** The operands as help shows them, such as `[TOPIC...]`. */
  readonly operands?: string;
  readonly flags: Flags;
  /** A source's or sink's own defaults for flags of its tool. */
  readonly defaults?: Readonly<Record<string, string>>;
  readonly examples: readonly (readonly [command: string, meaning: string])[];
  /** What a shell may offer for the first operand. */
  firstOperands?(settings: Settings, io: Io): Promise<string[]>;
}

const DURATION_MS: Readonly<Record<string, number>> = { ms: 1, s: 1e3, m: 6e4, h: 36e5, d: 864e5 };

/** Drivers and servers hold a timeout in 32 bits. No reply takes 24 days, so a longer timeout means the same. */
const LONGEST_TIMEOUT_MS = 24 * DURATION_MS.d;

/** By what help calls the value. Whoever uses a setting may ask more of it, such as a least number. */
const CHECKS: Readonly<Record<string, Flag["check"]>> = {
  TIME: (settings, name) => settings.durationMs(name),
  SIZE: (settings, name) => settings.sizeBytes(name),
  ZONE: (settings, name) => settings.zone(name),
  // A limit on how often something is done can be lifted with this word.
  N: (settings, name) => settings.optional(name) === "always" || settings.integer(name),
};

/** `250ms`, `2s`, `1.5h` or `7d` in milliseconds. */
export function parseDuration(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?)(ms|s|m|h|d)$/.exec(text);
  if (match === null) return undefined;
  const ms = Math.round(Number(match[1]) * DURATION_MS[match[2]]);
  return Number.isFinite(ms) ? ms : undefined;
}

function parseSize(text: string): number | undefined {
  const match = /^(\d+(?:\.\d+)?) ?(?:([kmg])(i?b)?|b)?$/i.exec(text);
  if (match === null) return undefined;
  const power = " kmg".indexOf((match[2] ?? " ").toLowerCase());
  return Math.round(Number(match[1]) * (match[3]?.length === 1 ? 1000 : 1024) ** power) || undefined;
}

/**
 * The settings of one run: each from its flag, else the environment, else the env file, else its default.
 * The typed getters throw a UsageError for a setting that is absent or malformed; ask `has` first for an optional one.
 */
export class Settings {
  readonly operands: readonly string[];
  /** The process's variables over those of the env files. */
  readonly environment: Environment;
  readonly #flags: Flags;
  readonly #given: ReadonlyMap<string, readonly string[]>;

  constructor(
    flags: Flags,
    given: ReadonlyMap<string, readonly string[]>,
    operands: readonly string[],
    environment: Environment,
  ) {
    this.#flags = flags;
    this.#given = given;
    this.operands = operands;
    this.environment = environment;
  }

  has(name: string): boolean {
    return this.optional(name) !== undefined;
  }

  optional(name: string): string | undefined {
    return this.#find(name)?.text;
  }

  /** Every value that the command line gave for a flag. */
  all(name: string): readonly string[] {
    return this.#given.get(name) ?? [];
  }

  text(name: string): string {
    return this.parsed(name, "text", (text) => text);
  }

  /** Comma-separated values; none if the setting is absent. */
  list(name: string): string[] {
    const items = (this.optional(name) ?? "").split(",");
    return items.map((item) => item.trim()).filter((item) => item !== "");
  }

  switch(name: string): boolean {
    if (!this.has(name)) return false;
    return this.parsed(name, "true or false", (text) =>
      /^(true|1|yes|on)$/i.test(text) ? true : /^(false|0|no|off)$/i.test(text) ? false : undefined,
    );
  }

  choice<const T extends string>(name: string, choices: readonly T[]): T {
    return this.parsed(name, `one of ${choices.join(", ")}`, (text) => choices.find((choice) => choice === text));
  }

  integer(name: string, min = 0): number {
    return this.parsed(name, `a whole number of ${min} or more`, (text) =>
      /^\d{1,15}$/.test(text) && Number(text) >= min ? Number(text) : undefined,
    );
  }

  /** That of a flag named `…-timeout` fits any timer. Others need a `Timer`, or `sleep`. */
  durationMs(name: string): number {
    const ms = this.parsed(name, "a duration such as 500ms, 2s or 5m", parseDuration);
    return name.endsWith("-timeout") ? Math.min(ms, LONGEST_TIMEOUT_MS) : ms;
  }

  sizeBytes(name: string): number {
    return this.parsed(name, "a size such as 4096, 500kB or 16MiB", parseSize);
  }

  zone(name: string): Zone {
    return this.parsed(name, "a time zone such as UTC, Asia/Bangkok or +07:00", findZone);
  }

  /** `rule` finishes the sentence "--name must be ...", for when `parse` gives undefined. */
  parsed<T>(name: string, rule: string, parse: (text: string) => T | undefined): T {
    const found = this.#find(name);
    if (found === undefined) throw new UsageError(this.missing(name));
    const value = parse(found.text);
    if (value === undefined) throw new UsageError(`${found.from} must be ${rule}, not ${quote(found.text)}`);
    return value;
  }

  /** Refuses a malformed value on the command line, whether or not this run comes to use it. */
  checkGiven(): void {
    for (const name of this.#given.keys()) {
      const { value, check } = this.#flags[name];
      if (value === undefined) this.switch(name);
      else (check ?? CHECKS[value])?.(this, name);
    }
  }

  /** The message for a setting that is needed and absent. */
  missing(name: string): string {
    const variable = this.#flags[name].env?.[0];
    return `--${name} is missing; pass it${variable ? `, or set ${variable}` : ""}`;
  }

  secrets(): string[] {
    return Object.keys(this.#flags).flatMap((name) => (this.#flags[name].secret && this.optional(name)) || []);
  }

  #find(name: string): { text: string; from: string } | undefined {
    // A tool may leave out flags of a library that it has no use for.
    const flag: Partial<Flag> = this.#flags[name] ?? {};
    const given = this.#given.get(name)?.at(-1);
    if (given !== undefined) return { text: given, from: `--${name}` };
    for (const variable of flag.env ?? []) {
      const text = this.environment[variable];
      if (text) return { text, from: variable };
    }
    return flag.default === undefined ? undefined : { text: flag.default, from: `--${name}` };
  }
}
