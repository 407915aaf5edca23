import { expect, test } from "vitest";
import { parseArguments } from "../src/arguments.ts";

const FLAGS = {
  expression: { value: "PROGRAM", alias: "e" },
  library: { value: "FOLDER", alias: "L" },
  arg: { value: "NAME VALUE" },
  raw: { alias: "r" },
  "null-input": { alias: "n" },
  "no-meta": {},
};

test.for([
  [["-e", '"text"'], { expression: ['"text"'] }, []],
  [['--expression="text"'], { expression: ['"text"'] }, []],
  [["-e", "-.a"], { expression: ["-.a"] }, []],
  [["-e", "--raw", "-e", "-Ldir", "-e", "--"], { expression: ["--raw", "-Ldir", "--"] }, []],
  [["--arg", "a", "-1", "--arg=b", "007"], { arg: ["a", "-1", "b", "007"] }, []],
  [["--expression=", "a"], { expression: [""] }, ["a"]],
  [["-rn", "true"], { raw: ["true"], "null-input": ["true"] }, ["true"]],
  [["--raw", "false"], { raw: ["true"] }, ["false"]],
  [["--raw=off"], { raw: ["off"] }, []],
  [["-Ldir", "-rLa=b"], { library: ["dir", "a=b"], raw: ["true"] }, []],
  [["--no-meta"], { "no-meta": ["true"] }, []],
  [["007", "1e3", "-.a", "-", "", "-2h"], {}, ["007", "1e3", "-.a", "-", "", "-2h"]],
  [["a", "--", "--raw", "-x", "--"], {}, ["a", "--raw", "-x", "--"]],
])("%j comes through unchanged", ([words, given, operands]) => {
  expect(parseArguments(words, FLAGS)).toEqual({ given: new Map(Object.entries(given)), operands });
});

test.for([
  [["--expresion", "."], 'unknown flag "--expresion"; did you mean --expression?'],
  [["--library.path=a"], 'unknown flag "--library.path"; see --help'],
  [["--nullInput"], 'unknown flag "--nullInput"; did you mean --null-input?'],
  [["--no-raw"], 'unknown flag "--no-raw"; see --help'],
  [["--e", "."], 'unknown flag "--e"; see --help'],
  [["-rx"], 'unknown flag "-x"; see --help'],
  [["-re"], "--expression needs PROGRAM after it"],
  [["--arg", "a"], "--arg needs NAME VALUE after it"],
])("%j is refused", ([words, message]) => {
  expect(() => parseArguments(words, FLAGS)).toThrow(message);
});
