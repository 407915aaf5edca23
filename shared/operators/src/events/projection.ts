// The expressions that a stage evaluates for each row.
import { BadRecord, quote } from "@cdc/base";
import { ByteProgram, ByteValues, NeedsColumn, PartialRow, type Program, truthy } from "@cdc/jq";
import type { Change, Field } from "@cdc/lines";
import type { Json, JsonObject } from "@cdc/values";
import { metaValue, WHOLE_ROWS } from "../program/change-mapper.ts";
import { compileSpec, type ProgramSpec } from "../program/spec.ts";

/** For each expression, its outputs that are not null. */
export type Values = Json[][];

export interface ProjectionSpec {
  /** Chooses the rows that count. Without it, all do. */
  readonly where: Program | undefined;
  readonly by: readonly Field[];
  readonly time: Program | undefined;
  readonly others: readonly Program[];
}

export function fieldProgram(spec: ProgramSpec, { path }: Field): Program {
  const steps = path.map((step) => `[${JSON.stringify(step)}]`).join("");
  return compileSpec({ ...spec, source: { name: `the field ${quote(path.join("."))}`, text: `.${steps}` } });
}

/** The expressions, in this order: the condition, the fields to group by, the time, and the others. */
export class Projection {
  readonly firstBy: number;
  readonly timeAt: number | undefined;
  readonly firstOther: number;
  readonly fastPath: ByteValues | undefined;
  readonly #programs: readonly Program[];
  #meta: () => Json;

  constructor({ where, by, time, others }: ProjectionSpec, spec: ProgramSpec, usesFastPath = true) {
    this.#programs = [where ?? [], by.map((field) => fieldProgram(spec, field)), time ?? [], others].flat();
    this.firstBy = where ? 1 : 0;
    this.timeAt = time && this.firstBy + by.length;
    this.firstOther = this.#programs.length - others.length;
    const fastPath =
      usesFastPath && this.#programs.every(ByteProgram.suits) ? new ByteValues(this.#programs) : undefined;
    this.fastPath = fastPath;
    this.#meta = () => metaValue(fastPath?.scanner.meta.value(fastPath.input));
    for (const { host } of this.#programs) host.meta = () => this.#meta();
  }

  /**
   * The row's values, or undefined if the condition rejects it. A partial row keeps the `old` values that it cannot
   * have changed.
   */
  of({ row, meta }: Change, old: Values | undefined): Values | undefined {
    const input = meta.partial && row instanceof Map ? new PartialRow(row) : row;
    const values: Values = [];
    const fastMeta = this.#meta;
    this.#meta = () => metaValue(meta.members);
    try {
      for (const [at, program] of this.#programs.entries()) {
        values.push(this.#outputs(program, input, meta.key, old?.[at]));
        if (at < this.firstBy && !values[at].some(truthy)) return undefined;
      }
      return values;
    } finally {
      this.#meta = fastMeta;
    }
  }

  #outputs(program: Program, input: Json, key: JsonObject | undefined, old: Json[] | undefined): Json[] {
    const outputs: Json[] = [];
    try {
      program.run(input, (output) => {
        if (output instanceof PartialRow) {
          if (!program.trace().givesRow || !(old?.[0] instanceof Map)) throw new NeedsColumn(undefined);
          outputs.push(new Map([...old[0], ...output]));
        } else if (output !== null) outputs.push(output);
      });
      return outputs;
    } catch (thrown) {
      if (!(thrown instanceof NeedsColumn)) throw thrown;
      if (old !== undefined && !program.trace().mayChange({ row: input as PartialRow, key })) return old;
      const needed = thrown.column === undefined ? "the whole row" : `the column ${quote(thrown.column)}`;
      throw new BadRecord(`what this row adds depends on ${needed}, which the change does not give; ${WHOLE_ROWS}`);
    }
  }
}
