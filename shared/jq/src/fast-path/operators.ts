import { OP_ARITHMETIC, OP_COMPARE, OP_HOST } from "@cdc/kernel";
import type { NodeOf } from "../syntax.ts";
import { OPERATORS } from "../values/operators.ts";
import type { RowMachine } from "./rows.ts";
import { inRegister, type Shape, withMembers } from "./shapes.ts";

/** Which of less (1), equal (2) and greater (4) make each comparison true. */
const OUTCOMES: Readonly<Record<string, number | undefined>> = { "<": 1, "<=": 3, "==": 2, ">=": 6, ">": 4, "!=": 5 };

/** Emits arithmetic or a comparison. A sum of two objects that are never built needs no instruction. */
export function operate(
  machine: RowMachine,
  operator: NodeOf<"binary">["operator"],
  left: Shape,
  right: Shape,
  general = OPERATORS[operator],
): Shape {
  if (operator === "+" && left.kind === "composite" && right.kind === "composite" && !right.fromRow)
    return withMembers(left, right.members);
  const a = machine.toRegister(left);
  const b = machine.toRegister(right);
  const getA = machine.getter(left.kind === "register" ? left : inRegister(a));
  const getB = machine.getter(right.kind === "register" ? right : inRegister(b));
  // The kernel takes texts that differ for unequal, which two spellings of one time are not.
  const isTimeEquality = general !== OPERATORS[operator] && (operator === "==" || operator === "!=");
  const operation = operator === "%" || isTimeEquality ? OP_HOST : operator in OUTCOMES ? OP_COMPARE : OP_ARITHMETIC;
  const x = OUTCOMES[operator] ?? operator.charCodeAt(0);
  return inRegister(machine.compute(operation, { a, b, x }, (out) => out.set(general(getA(), getB()))));
}
