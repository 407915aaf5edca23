// A program goes on past a value that a partial row does not give, but only if that is sure to be one value.
import type { Node } from "../syntax.ts";
import { type Count, ONE } from "./origin.ts";

const isAlwaysOne = new WeakMap<Node, boolean>();

export function noteCount(node: Node, count: Count): void {
  isAlwaysOne.set(node, count === ONE && isAlwaysOne.get(node) !== false);
}

/** False until the program has been traced. */
export function givesOne(node: Node): boolean {
  return isAlwaysOne.get(node) === true;
}
