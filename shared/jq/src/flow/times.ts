// The comparisons and sorts that a time from `timestamp` or `datetime` can reach go by time. All others stay jq's.
import { type Json, parseTime, type Zone } from "@cdc/values";
import { greatest, groups, least, search, sorted } from "../builtins/collections.ts";
import { iterateForm } from "../forms/access.ts";
import { applyForm, arrayForm } from "../forms/construct.ts";
import { IDENTITY, pipeForm } from "../forms/control.ts";
import type { Code } from "../runtime.ts";
import type { Node, NodeOf } from "../syntax.ts";
import { OPERATORS } from "../values/operators.ts";
import { objectLike } from "../values/partial.ts";
import { sortableTime } from "../values/times.ts";
import { type Origin, TIME } from "./origin.ts";

/** Each takes the items, and their keys. `NAME` goes by the items themselves, and `NAME_by(f)` by `f`. */
const SORTS: Readonly<Record<string, ((items: Json, keys: Json) => Json) | undefined>> = {
  sort: (items, keys) => sorted(items, keys).map(({ item }) => item),
  group: groups,
  unique: (items, keys) => groups(items, keys).map(([first]) => first),
  min: least,
  max: greatest,
};

/** For each such place, where the times lie within what it compares. */
const timesAt = new WeakMap<Node, Origin>();

export function isOrdering(node: Node): boolean {
  if (node.kind === "binary") return /^[<>=!]/.test(node.operator);
  return (
    node.kind === "call" &&
    /^(?:(?:sort|unique|min|max)\/0|(?:sort|group|unique|min|max)_by\/1|bsearch\/1)$/.test(
      `${node.name}/${node.args.length}`,
    )
  );
}

export function noteOrdering(node: Node, compared: Origin): void {
  if (compared.sources.has(TIME)) timesAt.set(node, timesAt.get(node)?.or(compared) ?? compared);
}

export function ordersByTime(node: Node): boolean {
  return timesAt.has(node);
}

/** A copy of the value, with `change` applied to each text that lies where a time may. */
function mapTimes(value: Json, origin: Origin, change: (text: string) => string): Json {
  if (!origin.sources.has(TIME)) return value;
  const isAnywhere = origin.own.has(TIME);
  if (typeof value === "string") return isAnywhere ? change(value) : value;
  if (Array.isArray(value)) {
    const item = isAnywhere ? origin : origin.item();
    return value.map((one) => mapTimes(one, item, change));
  }
  if (!(value instanceof Map)) return value;
  const within = (name: string): Origin | undefined =>
    isAnywhere ? origin : (origin.members.get(name) ?? origin.others);
  return objectLike(
    value,
    [...value].map(([name, member]) => {
      const inner = within(name);
      return [name, inner ? mapTimes(member, inner, change) : member];
    }),
  );
}

/** Values that jq's order puts in the order of time. Wall clocks that meet an instant are read in `zone`. */
function sortKeys(values: readonly Json[], origin: Origin, zone: Zone): Json[] {
  let hasInstant = false;
  let hasOther = false;
  const keys = values.map((value) =>
    mapTimes(value, origin, (text) => {
      const key = sortableTime(text);
      if (!key.endsWith("Z")) hasOther = true;
      else hasInstant ||= key !== text || parseTime(text) !== undefined;
      return key;
    }),
  );
  return hasInstant && hasOther ? keys.map((key) => mapTimes(key, origin, (text) => sortableTime(text, zone))) : keys;
}

export function operatorOf(node: NodeOf<"binary">, zone: Zone): (left: Json, right: Json) => Json {
  const operate = OPERATORS[node.operator];
  const origin = timesAt.get(node);
  if (origin === undefined) return operate;
  return (left, right) => {
    const keys = sortKeys([left, right], origin, zone);
    return operate(keys[0], keys[1]);
  };
}

/** Undefined for the call of a builtin that orders no times. */
export function orderingForm(node: NodeOf<"call">, args: readonly Code[], zone: Zone): Code | undefined {
  const origin = timesAt.get(node);
  if (origin === undefined) return undefined;
  const { name, at } = node;
  const keysOf = (list: Json): Json => (Array.isArray(list) ? sortKeys(list, origin, zone) : list);
  const sort = SORTS[name.replace(/_by$/, "")];
  if (sort === undefined) {
    const bsearch = (items: Json, wanted: Json): Json => {
      if (!Array.isArray(items)) return search(items, wanted);
      const [key, ...keys] = sortKeys([wanted, ...items], origin, zone);
      return search(keys, key);
    };
    return applyForm(bsearch, args, at);
  }
  if (args.length === 0) return applyForm((items) => sort(items, keysOf(items)), [], at);
  const each = iterateForm({ kind: "iterate", target: { kind: "identity", at }, optional: false, at }, IDENTITY);
  return applyForm((items, keys) => sort(items, keysOf(keys)), [arrayForm(pipeForm(each, arrayForm(args[0])))], at);
}
