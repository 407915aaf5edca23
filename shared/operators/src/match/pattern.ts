import { BadRecord } from "@cdc/base";
import { type Program, truthy } from "@cdc/jq";
import type { Json, JsonObject } from "@cdc/values";
import type { Clock } from "../events/clock.ts";
import type { Results } from "../events/results.ts";
import type { RangeFinder, RowRange, TimedRow } from "../events/timeline.ts";
import type { OperatorContext } from "../keyed/operator.ts";
import type { Step } from "./steps.ts";

export interface PatternOptions {
  readonly steps: readonly Step[];
  readonly withinMs: number;
  /** Whether the rows of a match must follow each other directly. */
  readonly isStrict: boolean;
  /** Makes a match's columns. */
  readonly select: Program;
}

/**
 * One attempt at a match, from one row on. A row goes to the earliest step that accepts it, and there is no
 * backtracking.
 */
class Attempt {
  /** For each step, its row, or its rows if it may take more than one. */
  readonly taken: Json[];
  readonly #steps: readonly Step[];
  readonly #counts: number[];
  readonly #holds: (step: Step, row: Json, taken: Json[]) => boolean;
  #at = 0;

  constructor(steps: readonly Step[], holds: (step: Step, row: Json, taken: Json[]) => boolean) {
    this.#steps = steps;
    this.#holds = holds;
    this.#counts = steps.map(() => 0);
    this.taken = steps.map(({ max }) => (max > 1 ? [] : null));
  }

  /** Whether it is a match if no more rows come. */
  get isComplete(): boolean {
    return this.#steps.every(({ min }, at) => this.#counts[at] >= min);
  }

  /** Whether no later row can change it. */
  get isOver(): boolean {
    return this.#at === this.#steps.length - 1 && this.#counts[this.#at] === this.#steps[this.#at].max;
  }

  get forbidsAtEnd(): boolean {
    return this.#steps[this.#steps.length - 1].isNegated;
  }

  offer(row: Json): "taken" | "forbidden" | "other" {
    for (let at = this.#at; at < this.#steps.length; at++) {
      const step = this.#steps[at];
      if ((step.isNegated || this.#counts[at] < step.max) && this.#holds(step, row, this.taken)) {
        if (step.isNegated) return "forbidden";
        const held = this.taken[at];
        if (step.max > 1 && Array.isArray(held)) held.push(row);
        else this.taken[at] = row;
        this.#counts[at]++;
        this.#at = at;
        return "taken";
      }
      if (this.#counts[at] < step.min) break;
    }
    return "other";
  }
}

/** Finds the match that starts first, and goes on after its last row. */
export class Pattern implements RangeFinder {
  readonly #options: PatternOptions;
  readonly #clock: Clock;
  readonly #results: Results;
  readonly #context: OperatorContext;

  constructor(options: PatternOptions, clock: Clock, results: Results, context: OperatorContext) {
    this.#options = options;
    this.#clock = clock;
    this.#results = results;
    this.#context = context;
  }

  rangeFrom(rows: readonly TimedRow[], first: number): RowRange {
    const { steps, withinMs, isStrict, select } = this.#options;
    const attempt = new Attempt(steps, this.#holds);
    const [start] = rows[first];
    let last = first;
    let horizon = start + withinMs;
    for (let at = first; at < rows.length && rows[at][0] < start + withinMs; at++) {
      const [time, , [[row]]] = rows[at];
      const verdict = attempt.offer(row);
      if (verdict === "taken") last = at;
      if (verdict === "forbidden" || (verdict === "other" && at === first)) return { end: first + 1, horizon: time };
      if (verdict === "taken" ? attempt.isOver : isStrict && !(attempt.isComplete && attempt.forbidsAtEnd)) {
        horizon = time;
        break;
      }
    }
    if (!attempt.isComplete) return { end: first + 1, horizon };
    const result = (key: JsonObject): JsonObject | undefined => {
      key.set("match_start", this.#clock.format(start)).set("match_end", this.#clock.format(rows[last][0]));
      // Two matches can have the same times only if all their rows do.
      if (start === rows[last][0] && rows[first - 1]?.[0] === start)
        key.set("match_row", first - rows.findIndex(([time]) => time === start));
      return this.#results.rowOf(key, select, [key, attempt.taken]);
    };
    return { end: last + 1, horizon, result };
  }

  readonly #holds = ({ condition }: Step, row: Json, taken: Json[]): boolean => {
    let holds = false;
    try {
      condition.run([row, taken], (output) => {
        holds ||= truthy(output);
      });
    } catch (thrown) {
      if (!(thrown instanceof BadRecord)) throw thrown;
      this.#context.rejectResult(thrown.message, "a row that came earlier", row instanceof Map ? row : new Map());
    }
    return holds;
  };
}
