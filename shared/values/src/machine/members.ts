import { OP_EDIT, OP_REWIND, OP_WALK } from "@cdc/kernel";
import { stringifyText } from "../json/stringify.ts";
import type { Machine } from "./machine.ts";
import type { Register } from "./register.ts";

/** Emits the instructions that write something in a member's place. */
export type Edit = (value: Register) => void;

/**
 * Emits instructions that write an object's members, each with a comma before it. The object must have no key twice.
 * It returns a register for each edit, which says whether the object had that member.
 */
export function writeMembers(
  machine: Machine,
  object: Register,
  edits: ReadonlyMap<string, Edit>,
): Map<string, Register> {
  const value = machine.register();
  const done = machine.label();
  const branches = [...edits].map(([name, edit]) => {
    const to = machine.label();
    return {
      name,
      edit,
      to,
      isThere: machine.compute(OP_EDIT, { a: object, ...machine.text(stringifyText(name)), to }),
    };
  });
  machine.add(OP_REWIND, { a: object });
  const walk = machine.place();
  machine.add(OP_WALK, { out: value, a: object, to: done });
  machine.write("", value);
  machine.jump(walk);
  for (const { edit, to } of branches) {
    machine.place(to);
    edit(value);
    machine.jump(walk);
  }
  machine.place(done);
  return new Map(branches.map(({ name, isThere }) => [name, isThere]));
}
