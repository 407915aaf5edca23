import { type Json, stringify } from "@cdc/values";

export interface Source {
  /** A file name, or what stands for one in messages. */
  readonly name: string;
  readonly text: string;
}

export interface Position {
  readonly source: Source;
  readonly offset: number;
}

export type Arithmetic = "+" | "-" | "*" | "/" | "%";
export type Comparison = "==" | "!=" | "<" | "<=" | ">" | ">=";
export type Assignment = "=" | "|=" | "//=" | `${Arithmetic}=`;

export type Pattern =
  | { readonly kind: "variable"; readonly name: string }
  | { readonly kind: "members"; readonly members: readonly (readonly [key: Node, pattern: Pattern])[] };

export interface Definition {
  readonly name: string;
  /** A `$value` parameter is a plain one here, bound to its variable at the top of the body. */
  readonly params: readonly string[];
  readonly body: Node;
}

/** The parser rewrites the other forms into these: a slice is an index by `{start, end}`, a format is a call. */
export type Form =
  | { kind: "identity" }
  | { kind: "literal"; value: Json }
  | { kind: "variable"; name: string }
  | { kind: "index"; target: Node; key: Node; optional: boolean }
  | { kind: "iterate"; target: Node; optional: boolean }
  | { kind: "pipe"; left: Node; right: Node }
  | { kind: "comma"; left: Node; right: Node }
  | { kind: "alternative"; left: Node; right: Node }
  | { kind: "logic"; operator: "and" | "or"; left: Node; right: Node }
  | { kind: "binary"; operator: Arithmetic | Comparison; left: Node; right: Node }
  | { kind: "assign"; operator: Assignment; left: Node; right: Node }
  | { kind: "if"; condition: Node; yes: Node; no: Node }
  | { kind: "try"; body: Node; handler: Node | undefined }
  | { kind: "array"; body: Node }
  | { kind: "object"; members: (readonly [key: Node, value: Node])[] }
  | { kind: "bind"; source: Node; patterns: Pattern[]; body: Node }
  | { kind: "reduce"; source: Node; patterns: Pattern[]; start: Node; update: Node }
  | { kind: "foreach"; source: Node; patterns: Pattern[]; start: Node; update: Node; extract: Node }
  | { kind: "define"; definition: Definition; body: Node }
  | { kind: "call"; name: string; args: Node[] }
  | { kind: "label"; name: string; body: Node }
  | { kind: "break"; name: string };

export type Node = Readonly<Form> & { readonly at: Position };
export type NodeOf<Kind extends Node["kind"]> = Extract<Node, { kind: Kind }>;

export interface Import {
  readonly path: string;
  /** Absent in an `include`; starts with `$` where the file holds data. */
  readonly alias: string | undefined;
  readonly metadata: Json;
  readonly at: Position;
}

export interface Module {
  readonly metadata: Json;
  readonly imports: readonly Import[];
  /** In a library, definitions around a bare `.`. */
  readonly body: Node;
}

function keysOf(pattern: Pattern): Node[] {
  return pattern.kind === "variable" ? [] : pattern.members.flatMap(([key, inner]) => [key, ...keysOf(inner)]);
}

function childrenOf(node: Node): readonly Node[] {
  switch (node.kind) {
    case "object":
      return node.members.flat();
    case "call":
      return node.args;
    case "define":
      return [node.definition.body, node.body];
    default: {
      const parts: unknown[] = Object.values(node);
      const direct = parts.filter((part): part is Node => part instanceof Object && "at" in part);
      return "patterns" in node ? [...direct, ...node.patterns.flatMap(keysOf)] : direct;
    }
  }
}

/** Whether `test` holds for the node or any within it. */
export function contains(node: Node, test: (node: Node) => boolean): boolean {
  return test(node) || childrenOf(node).some((child) => contains(child, test));
}

export function variablesOf(pattern: Pattern): string[] {
  return pattern.kind === "variable" ? [pattern.name] : pattern.members.flatMap(([, inner]) => variablesOf(inner));
}

/** A copy of the node with its children replaced. Those within its patterns and its definition stay. */
export function withChildren(node: Node, replace: (child: Node) => Node): Node {
  if (node.kind === "object")
    return { ...node, members: node.members.map(([key, value]) => [replace(key), replace(value)]) };
  if (node.kind === "call") return { ...node, args: node.args.map(replace) };
  const parts = Object.entries(node).map(([name, part]) => [
    name,
    part instanceof Object && "at" in part ? replace(part as Node) : part,
  ]);
  return Object.fromEntries(parts);
}

/** Text that is the same for expressions that differ only in their spaces and comments. */
export function shapeOf(node: Node): string {
  return JSON.stringify(node, function (this: { kind?: string; value?: Json }, name, part) {
    return name === "at"
      ? undefined
      : name === "value" && this.kind === "literal"
        ? stringify(this.value ?? null)
        : part;
  });
}
