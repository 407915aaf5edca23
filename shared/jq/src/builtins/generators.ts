import { isNumber, type Json } from "@cdc/values";
import { raise } from "../errors.ts";
import { children, step } from "../forms/access.ts";
import {
  collect,
  computed,
  type Emit,
  type Filter,
  guarded,
  type Host,
  type Item,
  pathOf,
  plain,
  stoppable,
  Tracked,
} from "../runtime.ts";
import { compare, truthy } from "../values/compare.ts";
import { add } from "../values/operators.ts";
import { NeedsColumn, PartialRow, whole } from "../values/partial.ts";
import { asPath } from "../values/paths.ts";
import { asDouble, type Generator, type Table } from "./builtin.ts";

/** Emit the item, or go on from it. */
type Step = readonly [action: "emit" | "visit" | "throw", item: Item, thrown?: unknown];

/** Recursion on a stack of our own, so that a loop of a million rounds needs no million frames. */
function unfold(start: Item, emit: Emit, expand: (item: Item, emit: Emit, visit: Emit) => void): void {
  const pending: Step[] = [["visit", start]];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const [action, item, thrown] = next;
    if (action === "throw") throw thrown;
    if (action === "emit") {
      emit(item);
      continue;
    }
    const steps: Step[] = [];
    try {
      expand(
        item,
        (output) => steps.push(["emit", output]),
        (inner) => steps.push(["visit", inner]),
      );
    } catch (failure) {
      // The outputs that came before the failure are still due first.
      steps.push(["throw", null, failure]);
    }
    for (const found of steps.reverse()) pending.push(found);
  }
}

function whenTrue(test: Filter, item: Item, yes: () => void, no?: () => void): void {
  test(plain(item), (value) => (truthy(plain(value)) ? yes() : no?.()));
}

function descend(item: Item, emit: Emit): void {
  emit(item);
  const value = plain(item);
  if (value instanceof Map || Array.isArray(value)) for (const child of children(item)) descend(child, emit);
}

function recurse(input: Item, emit: Emit, next: Filter): void {
  unfold(input, emit, (item, output, visit) => {
    output(item);
    next(item, visit);
  });
}

function streamEvents(value: Json, path: Json[], emit: (event: Json) => void): void {
  const entries = value instanceof Map || Array.isArray(value) ? [...value.entries()] : [];
  for (const [key, item] of entries) streamEvents(item, [...path, key], emit);
  emit(entries.length === 0 ? [path, value] : [[...path, entries[entries.length - 1][0]]]);
}

function paths(input: Item, emit: Emit, filter: Filter): void {
  filter(new Tracked(plain(input), []), (output) => emit(computed(input, [...pathOf(output)])));
}

function counts(count: Filter, input: Item, name: string): number[] {
  return collect(count, plain(input)).map((value) =>
    asDouble(value) < 0 ? raise(`${name} doesn't support negative count`) : asDouble(value),
  );
}

function range(start: Json, end: Json, by: Json, emit: (value: Json) => void): void {
  if (![start, end, by].every(isNumber)) raise("Range bounds must be numeric");
  const direction = Math.sign(compare(by, 0));
  for (let value = start; direction * compare(value, end) < 0; value = add(value, by)) emit(value);
}

export function generators(host: Host): Table<Generator> {
  return {
    "empty/0": () => {},
    "select/1"(input, emit, test) {
      if (!host.deleting || !(plain(input) instanceof Map)) return whenTrue(test, input, () => emit(input));
      if (guarded((pass) => whenTrue(test, new PartialRow(), () => pass(input)), emit, NeedsColumn)) emit(input);
    },
    "path/1"(input, emit, filter) {
      // Run for its values, the filter throws where it needs members that the row lacks.
      if (plain(input) instanceof PartialRow) filter(plain(input), () => {});
      paths(input, emit, filter);
    },
    // Of a partial row it gives those that are there, which is enough to delete them.
    "_known_path/1": paths,
    "getpath/1": (input, emit, given) =>
      given(plain(input), (path) => emit(asPath(plain(path)).reduce<Item>(step, input))),
    "recurse/0": descend,
    "recurse/1": recurse,
    "repeat/1"(input, emit, filter) {
      for (;;) filter(input, emit);
    },
    "while/2": (input, emit, test, update) =>
      unfold(input, emit, (item, output, visit) =>
        whenTrue(test, item, () => {
          output(item);
          update(item, visit);
        }),
      ),
    "until/2": (input, emit, test, update) =>
      unfold(input, emit, (item, output, visit) =>
        whenTrue(
          test,
          item,
          () => output(item),
          () => update(item, visit),
        ),
      ),
    "limit/2"(input, emit, count, filter) {
      for (let left of counts(count, input, "limit")) {
        if (left === 0) continue;
        stoppable((stop) =>
          filter(input, (item) => {
            emit(item);
            if (--left <= 0) throw stop;
          }),
        );
      }
    },
    "skip/2"(input, emit, count, filter) {
      for (let left of counts(count, input, "skip")) filter(input, (item) => --left < 0 && emit(item));
    },
    "last/1"(input, emit, filter) {
      let last: Item | undefined;
      filter(input, (item) => {
        last = item;
      });
      if (last !== undefined) emit(last);
    },
    "range/3"(input, emit, ...bounds) {
      const [starts, ends, steps] = bounds.map((filter) => collect(filter, plain(input)));
      for (const start of starts) {
        for (const end of ends) for (const by of steps) range(start, end, by, (value) => emit(computed(input, value)));
      }
    },
    "tostream/0": (input, emit) => streamEvents(whole(plain(input)), [], (event) => emit(computed(input, event))),
  };
}
