import type { JsonObject } from "@cdc/values";
import type { Host } from "../runtime.ts";
import type { Module } from "../syntax.ts";
import { equals } from "../values/compare.ts";
import type { PartialRow } from "../values/partial.ts";
import { type Flow, NONE, OP, Origin, type Sources, sourcesOf, TIME, union, VOLATILE, WHOLE_ROW } from "./origin.ts";
import { Tracer } from "./tracer.ts";

/** A change of some of a row's columns. */
export interface PartialChange {
  readonly row: JsonObject;
  readonly key: JsonObject | undefined;
}

/** Whether the change may have given one of these columns another value. Those of its key stay. */
function touches({ row, key }: PartialChange, sources: Sources): boolean {
  for (const source of sources) {
    if (source === WHOLE_ROW || source[0] === "?") return true;
    const value = source[0] === "." ? row.get(source.slice(1)) : undefined;
    const kept = key?.get(source.slice(1));
    if (value !== undefined && (kept === undefined || !equals(value, kept))) return true;
  }
  return false;
}

/** The same for a value that could not be computed. If it needs one column only, the change lacks that one. */
function outdates(change: PartialChange, sources: Sources): boolean {
  if (sources.has(VOLATILE)) return true;
  const columns = [...sources].filter((source) => source !== TIME && source !== OP);
  return !(columns.length === 1 && columns[0][0] === "?") && touches(change, sources);
}

/** Finds which of a program's outputs a partial row may have changed. When in doubt, it counts one as changed. */
export class Lineage {
  /** Whether each output is the row itself. */
  readonly givesRow: boolean;
  readonly #flow: Flow;
  readonly #sources: Sources;

  constructor(module: Module, host: Host) {
    const row = new Origin({ prefix: ".", isObject: true });
    this.#flow = new Tracer(host).traceModule(module, row);
    this.#sources = sourcesOf(this.#flow);
    this.givesRow = this.#flow.origin === row;
  }

  /** For outputs that could not be computed: whether they may differ from those for the row as it was. */
  mayChange(change: PartialChange): boolean {
    return this.#sources.has(OP) || outdates(change, this.#sources);
  }

  /** Whether the row as it was may have given more outputs, or fewer. */
  mayChangeCount(change: PartialChange): boolean {
    return touches(change, this.#flow.when);
  }

  /** Whether every output has the members that this one has. */
  hasAllMembers(output: JsonObject): boolean {
    const { isObject, own, others, prefix, members } = this.#flow.origin;
    const isListed = isObject && own.size === 0 && others === undefined && prefix === undefined;
    return isListed && [...members].every(([name, member]) => output.has(name) || member.sources.size === 0);
  }

  /** A member that the output lacks, and whose old value may no longer hold. Null if its name is unknown. */
  outdatedMember(change: PartialChange, output: PartialRow): string | null | undefined {
    const { origin } = this.#flow;
    for (const name of [...output.omitted, ...origin.members.keys()])
      if (!output.has(name) && outdates(change, origin.member(name).sources)) return name;
    const unlisted = union(origin.own, origin.others?.sources ?? NONE);
    return unlisted.has(VOLATILE) || touches(change, unlisted) ? null : undefined;
  }
}
