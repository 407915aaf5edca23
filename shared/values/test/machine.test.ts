import { BadRecord } from "@cdc/base";
import { OP_HOST } from "@cdc/kernel";
import { expect, test } from "vitest";
import { GIVE_UP, KERNEL_OUTPUT, Machine } from "../src/index.ts";

function runThrowing(thrown) {
  const machine = new Machine();
  const first = machine.place();
  machine.write("half a line");
  machine.add(OP_HOST, {}, () => {
    throw thrown;
  });
  KERNEL_OUTPUT.clear();
  return machine.run(first, machine.place());
}

test.for([GIVE_UP, new BadRecord("not a number"), new RangeError("too deep")])(
  "a row that fails is left to the general path, with nothing written (%#)",
  (thrown) => {
    expect(runThrowing(thrown)).toBe("gave-up");
    expect(KERNEL_OUTPUT.length).toBe(0);
  },
);

test("a bug in a step is not hidden", () => {
  expect(() => runThrowing(new TypeError("a bug"))).toThrow("a bug");
});
