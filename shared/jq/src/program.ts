import type { Json } from "@cdc/values";
import { Compiler } from "./compile.ts";
import { JqError, Raised } from "./errors.ts";
import { TIME_MAKERS } from "./flow/builtins.ts";
import { Lineage } from "./flow/lineage.ts";
import { link } from "./link.ts";
import { parseModule } from "./parse.ts";
import { type Code, each, type Host } from "./runtime.ts";
import type { Scope } from "./scope.ts";
import type { Module, Node, Source } from "./syntax.ts";
import { PartialRow } from "./values/partial.ts";

export interface ProgramOptions {
  /** Values by name, without the `$`. */
  readonly variables?: ReadonlyMap<string, Json>;
  /** Folders to look for modules in. */
  readonly searchPaths?: readonly string[];
  /** Takes the source as the condition of a `select`. */
  readonly selects?: boolean;
  /** Gives what to compile in place of the source's main expression. */
  readonly rewrite?: (body: Node) => Node;
}

/** A compiled program. The constructor throws a JqSyntaxError for one that is not valid. */
export class Program {
  readonly module: Module;
  readonly host: Host;
  /** The names of the builtins that it may call, directly or not. */
  readonly calls: ReadonlySet<string>;
  readonly variables: ReadonlyMap<string, Json>;
  /** Throws a JqError where the program fails, a Halt where it asks to, and a NeedsColumn for a partial row. */
  readonly run: (input: Json, emit: (output: Json) => void) => void;
  #lineage: Lineage | undefined;

  constructor(
    source: Source,
    host: Host,
    { variables = new Map(), searchPaths = [], selects, rewrite }: ProgramOptions = {},
  ) {
    const module = parseModule(source);
    const body = rewrite?.(module.body) ?? module.body;
    this.module = { ...module, body: selects ? { kind: "call", name: "select", args: [body], at: body.at } : body };
    this.host = Object.assign(host, { searchPaths });
    const args = new Map<string, Json>([
      ["positional", []],
      ["named", new Map(variables)],
    ]);
    this.variables = new Map([["ARGS", args], ...variables]);
    let scope: Scope;
    for (const [name, value] of this.variables)
      scope = { name: `$${name}`, binding: { kind: "constant", value }, outer: scope };
    const compile = (compiler: Compiler): Code =>
      compiler.compile(this.module.body, link(this.module, scope, compiler, searchPaths));
    const compiler = new Compiler(host);
    this.calls = compiler.builtinsUsed;
    let code = compile(compiler);
    if (this.makesTimes) {
      // Tracing needs a valid program, and finds the places that must then be compiled to order by time.
      this.trace();
      code = compile(new Compiler(host));
    }
    this.run = (input, emit) => {
      if (input instanceof PartialRow) this.trace();
      try {
        each(code, input, undefined, emit);
      } catch (thrown) {
        if (thrown instanceof Raised) throw thrown.toError();
        if (thrown instanceof RangeError) throw new JqError(`${source.name} ran out of room: ${thrown.message}`);
        throw thrown;
      }
    };
  }

  get makesTimes(): boolean {
    return TIME_MAKERS.some((name) => this.calls.has(name));
  }

  /** What its outputs are computed from, where its input is a row. */
  trace(): Lineage {
    this.#lineage ??= new Lineage(this.module, this.host);
    return this.#lineage;
  }
}
