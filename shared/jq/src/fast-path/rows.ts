import { OBJECT, OP_HOST, OP_ITEM, OP_MEMBER, OP_OPTIONAL_MEMBER, OP_ROW } from "@cdc/kernel";
import { LineScanner, META_KEY } from "@cdc/lines";
import {
  BLOCK,
  GIVE_UP,
  type Json,
  type JsonObject,
  type Label,
  Machine,
  type Register,
  stringifyText,
} from "@cdc/values";
import { index } from "../values/paths.ts";
import { type InRegister, inRegister, type Shape } from "./shapes.ts";

/** A machine that runs on change lines, and knows where the values of shapes come from. */
export class RowMachine extends Machine {
  readonly input = BLOCK;
  readonly scanner = new LineScanner();
  /** The whole line, with its `_cdc`. */
  readonly line = this.register();

  constructor() {
    super();
    this.scanner.row.wantsAll = false;
  }

  /** A place that a run may start at. */
  entryPoint(): Label {
    const label = this.place();
    this.add(OP_ROW, { out: this.line });
    return label;
  }

  constant(value: Json): InRegister {
    return { kind: "register", register: this.register(value), constant: value };
  }

  /** Gives the value itself. For a composite that means building it, which is what the fast path avoids. */
  getter(shape: Shape): () => Json {
    if (shape.kind === "register") {
      const { register, constant } = shape;
      return constant === undefined ? () => register.get() : () => constant;
    }
    const members = [...shape.members].map(([name, member]) => [name, this.getter(member)] as const);
    const row = shape.fromRow ? this.scanner.row : undefined;
    if (row !== undefined) row.wantsAll = true;
    return () => {
      const object: JsonObject = new Map();
      for (let at = 0; row !== undefined && at < row.count; at++) {
        const cell = row.members[at];
        if (cell.name !== META_KEY && !shape.removed.has(cell.name)) object.set(cell.name, cell.value(this.input));
      }
      for (const [name, get] of members) object.set(name, get());
      return object;
    };
  }

  toRegister(shape: Shape): Register {
    if (shape.kind === "register") return shape.register;
    const get = this.getter(shape);
    return this.compute(OP_HOST, {}, (out) => out.set(get()));
  }

  /** `.name`, or `.name?` */
  member(target: Shape, name: string, optional: boolean): Shape {
    if (target.kind === "register") return inRegister(this.memberOf(target.register, name, optional));
    const inRow = target.fromRow && !target.removed.has(name) && name !== META_KEY;
    return target.members.get(name) ?? (inRow ? inRegister(this.memberOf(this.line, name)) : this.constant(null));
  }

  memberOf(target: Register, name: string, optional = false): Register {
    const operands = { a: target, ...this.text(stringifyText(name)) };
    return this.compute(optional ? OP_OPTIONAL_MEMBER : OP_MEMBER, operands, (out) => {
      // The kernel leaves an object only when it has no room for the key.
      if (target.kind === OBJECT) throw GIVE_UP;
      const value = target.get();
      return (!optional || value === null || value instanceof Map) && out.set(index(value, name));
    });
  }

  /** `.[place]`, for a whole number from 0 up. */
  item(target: Register, place: number): InRegister {
    return inRegister(this.compute(OP_ITEM, { a: target, x: place }, (out) => out.set(index(target.get(), place))));
  }
}
