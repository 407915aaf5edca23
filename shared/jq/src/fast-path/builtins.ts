// The builtins that the kernel has. It handles their common inputs, and leaves the rest to `general`.

import {
  BUILT,
  DATE,
  FIXED_DIGITS,
  MAX_CUTS,
  OP_DECIMAL,
  OP_FLOOR,
  OP_HOST,
  OP_IF_INSTANT,
  OP_INTEGER,
  OP_READ_TIME,
  OP_SPLIT,
  OP_TIMESTAMP,
  OP_TRUTH,
  OP_WALL_CLOCK,
  WALL,
} from "@cdc/kernel";
import { findZone, type Json, type Machine, type Register, UTC, type Zone } from "@cdc/values";
import { typeOf } from "../errors.ts";
import type { RowMachine } from "./rows.ts";
import { type InRegister, inRegister, type Shape } from "./shapes.ts";

interface Call {
  readonly machine: Machine;
  readonly value: Register;
  /** The arguments, which are constants. */
  readonly args: readonly Json[];
  readonly zone: Zone;
  readonly general: (out: Register) => boolean;
}

/** Emits a call, and returns the register of its result. Undefined for arguments that are left to `general`. */
type Builtin = (call: Call) => Register | undefined;

const TYPE_BY_KIND = " null boolean boolean number string array object number number string string array".split(" ");
const MAX_PRECISION = 100;
/** The places of a second that each unit counts. */
const UNIT_PLACES = new Map<Json, number>([
  ["s", 0],
  ["ms", 3],
  ["us", 6],
]);

function simple(operation: number, x = 0): Builtin {
  return ({ machine, value, general }) => machine.compute(operation, { a: value, x }, general);
}

function isCount(count: Json, most: number): count is number {
  return typeof count === "number" && Number.isInteger(count) && count >= 0 && count <= most;
}

const decimal: Builtin = ({ machine, value, args: [precision, scale], general }) =>
  isCount(precision, MAX_PRECISION) && isCount(scale, Math.min(precision, FIXED_DIGITS))
    ? machine.compute(OP_DECIMAL, { a: value, x: precision, y: scale }, general)
    : undefined;

const split: Builtin = ({ machine, value, args: [separator], general }) =>
  typeof separator === "string" && /^[ -~]$/.test(separator)
    ? machine.compute(OP_SPLIT, { a: value, b: machine.allocate(4 * MAX_CUTS), x: separator.charCodeAt(0) }, general)
    : undefined;

const timestamp: Builtin = (call) => {
  const places = call.args.length === 0 ? -1 : UNIT_PLACES.get(call.args[0]);
  return places === undefined ? undefined : simple(OP_TIMESTAMP, places)(call);
};

function wallClock(flags: number): Builtin {
  return ({ machine, value, args: [name], zone: usual, general }) => {
    const zone = name === undefined ? usual : typeof name === "string" ? findZone(name) : undefined;
    if (zone === undefined) return undefined;
    const time = machine.compute(OP_READ_TIME, { a: value });
    const offset =
      zone === UTC
        ? machine.register(0)
        : machine.compute(OP_IF_INSTANT, { a: time }, (out) => out.set(zone.offsetAt(time.units)));
    return machine.compute(OP_WALL_CLOCK, { a: time, b: offset, x: flags, y: Number(name !== undefined) }, general);
  };
}

const KERNEL_BUILTINS: Readonly<Record<string, Builtin | undefined>> = {
  "type/0": ({ machine, value }) =>
    machine.compute(OP_HOST, {}, (out) =>
      out.set(value.kind === BUILT ? typeOf(value.get()) : TYPE_BY_KIND[value.kind]),
    ),
  "now/0": ({ machine }) => machine.compute(OP_HOST, {}, (out) => out.set(Date.now() / 1000)),
  "not/0": simple(OP_TRUTH, 1),
  "floor/0": simple(OP_FLOOR),
  "split/1": split,
  "decimal/2": decimal,
  "int/0": simple(OP_INTEGER),
  "try_int/0": simple(OP_INTEGER),
  "timestamp/0": timestamp,
  "timestamp/1": timestamp,
  "datetime/0": wallClock(WALL),
  "datetime/1": wallClock(WALL),
  "date/0": wallClock(DATE),
  "date/1": wallClock(DATE),
};

/** A builtin with one output and no effects. */
interface Callee {
  readonly signature: string;
  /** The general path's version. */
  readonly apply: (input: Json, ...args: Json[]) => Json;
  readonly zone: Zone;
}

/** Emits a call, for the kernel if that has the builtin and the arguments are constants. */
export function callBuiltin(
  machine: RowMachine,
  { signature, apply, zone }: Callee,
  input: Shape,
  args: readonly Shape[],
): InRegister {
  const constants = args.flatMap((arg): Json[] =>
    arg.kind === "register" && arg.constant !== undefined ? [arg.constant] : [],
  );
  // `now` ignores its input, which then need not be built.
  const value = machine.toRegister(signature === "now/0" ? machine.constant(null) : input);
  const getters = args.map((arg) => machine.getter(arg));
  const general = (out: Register): boolean => out.set(apply(value.get(), ...getters.map((get) => get())));
  const inKernel = constants.length === args.length ? KERNEL_BUILTINS[signature] : undefined;
  return inRegister(
    inKernel?.({ machine, value, args: constants, zone, general }) ?? machine.compute(OP_HOST, {}, general),
  );
}
