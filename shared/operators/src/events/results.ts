import { BadRecord } from "@cdc/base";
import { type Program, typeOf } from "@cdc/jq";
import type { Op } from "@cdc/lines";
import { type Json, type JsonObject, parse, stringify } from "@cdc/values";
import type { OperatorContext } from "../keyed/operator.ts";
import type { EventPlan } from "./options.ts";

/** Writes the results of a stage that summarizes rows. Each has a key, whose columns start its row. */
export class Results {
  /** Whether results are written while they may still change. */
  readonly isLive: boolean;
  readonly #context: OperatorContext;
  readonly #names: readonly string[];
  readonly #isPlain: boolean;

  constructor({ by, isPeriodic, emitsClosed }: EventPlan, context: OperatorContext) {
    this.#context = context;
    this.#names = by.map(({ name }) => name);
    this.#isPlain = !context.isJob && !isPeriodic;
    this.isLive = !this.#isPlain && !emitsClosed;
  }

  /** Makes the key's columns from an entry's `groupText`. */
  keyOf(groupText: string): JsonObject {
    return new Map((parse(`[${groupText}]`) as Json[]).map((value, at) => [this.#names[at], value]));
  }

  /**
   * Joins the key's columns and the program's. It is undefined if the program has no output, or fails and that is
   * skipped.
   */
  rowOf(key: JsonObject, program: Program, input: Json): JsonObject | undefined {
    const outputs: Json[] = [];
    try {
      program.run(input, (output) => outputs.push(output));
      const [output] = outputs;
      if (outputs.length > 1)
        throw new BadRecord("the program gives more than one row for one result; gather its values in an array");
      if (output === undefined) return undefined;
      if (!(output instanceof Map))
        throw new BadRecord(`the program gives a ${typeOf(output)}; write an object, as in {total: sum(.amount)}`);
      const taken = [...key.keys()].find(
        (name) => output.has(name) && stringify(output.get(name) ?? null) !== stringify(key.get(name) ?? null),
      );
      if (taken !== undefined)
        throw new BadRecord(`the program changes "${taken}", which is a part of the key; give that value another name`);
      return new Map([...key, ...output]);
    } catch (thrown) {
      if (!(thrown instanceof BadRecord)) throw thrown;
      this.#context.rejectResult(thrown.message, `the result for ${stringify(key)}`, key);
      return undefined;
    }
  }

  /** Writes a result that was not written before, and will not change. */
  final(key: JsonObject, row: JsonObject): void {
    this.#context.write(this.#isPlain ? undefined : membersOf("insert", key), row);
  }

  change(op: Op, key: JsonObject, row: JsonObject): void {
    this.#context.write(membersOf(op, key), row);
  }

  remove(key: JsonObject): void {
    this.#context.write(membersOf("delete", key).set("partial", true), key);
  }
}

function membersOf(op: Op, key: JsonObject): JsonObject {
  const members: JsonObject = new Map([["op", op]]);
  return key.size > 0 ? members.set("key", key) : members;
}
