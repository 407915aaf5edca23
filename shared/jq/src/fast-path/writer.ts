// Emits the instructions that write a program's result.

import { BUILT, OBJECT, OP_CLOSE_LINE, OP_HOST, OP_OPEN_LINE, OP_TRUTH } from "@cdc/kernel";
import { META_KEY } from "@cdc/lines";
import { type Edit, GIVE_UP, KERNEL_OUTPUT, type Register, stringify, stringifyText, writeMembers } from "@cdc/values";
import type { RowMachine } from "./rows.ts";
import type { Composite, Shape } from "./shapes.ts";

export interface LineStyle {
  readonly keepsMeta: boolean;
  /** Strings are written without quotes. */
  readonly raw: boolean;
}

/** Each member with a comma before it. All that is constant is joined. */
function writeNamed(machine: RowMachine, members: Iterable<readonly [name: string, value: Shape]>): void {
  let text = "";
  const add = (name: string, shape: Shape, comma: string): void => {
    text += `${comma}${stringifyText(name)}:`;
    if (shape.kind === "register" && shape.constant !== undefined) text += stringify(shape.constant);
    else if (shape.kind === "composite" && !shape.fromRow) {
      text += "{";
      for (const [place, [inner, member]] of [...shape.members].entries()) add(inner, member, place > 0 ? "," : "");
      text += "}";
    } else {
      machine.write(text, machine.toRegister(shape));
      text = "";
    }
  };
  for (const [name, value] of members) add(name, value, ",");
  if (text !== "") machine.write(text);
}

/** A member keeps its place in the row, and a new one comes at the end. */
function writeComposite(machine: RowMachine, { fromRow, removed, members }: Composite): void {
  if (!fromRow) return writeNamed(machine, members);
  const edits = new Map<string, Edit>([...members].map((member) => [member[0], () => writeNamed(machine, [member])]));
  for (const name of [META_KEY, ...removed]) edits.set(name, () => {});
  const found = writeMembers(machine, machine.line, edits);
  for (const [name, value] of members) {
    const after = machine.label();
    if (!removed.has(name)) machine.jumpUnless(machine.compute(OP_TRUTH, { a: found.get(name), x: 1 }), after);
    writeNamed(machine, [[name, value]]);
    machine.place(after);
  }
}

function writeObject(register: Register): true {
  const out = KERNEL_OUTPUT;
  const start = out.length;
  register.write(out);
  if (out.written().includes(`"${META_KEY}":`, start)) throw GIVE_UP;
  out.bytes[start] = 0x2c;
  out.length = out.length === start + 2 ? start : out.length - 1;
  return true;
}

function writeRow(machine: RowMachine, keepsMeta: boolean, layMembers: () => void): void {
  const start = machine.compute(OP_OPEN_LINE, {});
  const members = machine.label();
  if (keepsMeta) {
    const meta = machine.memberOf(machine.line, META_KEY);
    machine.jumpUnless(meta, members);
    machine.write(`{"${META_KEY}":`, meta);
  }
  machine.place(members);
  layMembers();
  machine.add(OP_CLOSE_LINE, { a: start });
}

/** A value that may turn out to be no object. */
function writeHeld(machine: RowMachine, register: Register, { keepsMeta, raw }: LineStyle): void {
  const row = machine.label();
  const end = machine.label();
  machine.add(OP_HOST, { to: row }, () => {
    const { kind } = register;
    if (kind === OBJECT || (kind === BUILT && register.get() instanceof Map)) return false;
    if (keepsMeta && machine.scanner.meta.kind === OBJECT) throw GIVE_UP;
    const text = raw ? register.get() : null;
    if (typeof text === "string") KERNEL_OUTPUT.text(text);
    else register.write(KERNEL_OUTPUT);
    KERNEL_OUTPUT.byte(0x0a);
    return true;
  });
  machine.jump(end);
  machine.place(row);
  writeRow(machine, keepsMeta, () => machine.add(OP_HOST, {}, () => writeObject(register)));
  machine.place(end);
}

export function writeLine(machine: RowMachine, shape: Shape, style: LineStyle): void {
  if (shape.kind === "register" || shape.members.has(META_KEY)) writeHeld(machine, machine.toRegister(shape), style);
  else writeRow(machine, style.keepsMeta, () => writeComposite(machine, shape));
}
