import type { Json, Register } from "@cdc/values";

/** What is known about a value before any row is seen. */
export type Shape = InRegister | Composite;

export interface InRegister {
  readonly kind: "register";
  readonly register: Register;
  /** Set if the value is always this. */
  readonly constant?: Json;
}

/** An object that is never built: it is written out member by member. */
export interface Composite {
  readonly kind: "composite";
  /** Whether it starts from the input row's members. */
  readonly fromRow: boolean;
  /** The row's members that are gone, or have lost their place. */
  readonly removed: ReadonlySet<string>;
  readonly members: ReadonlyMap<string, Shape>;
}

export const ROW: Composite = { kind: "composite", fromRow: true, removed: new Set(), members: new Map() };
export const EMPTY: Composite = { ...ROW, fromRow: false };

export function inRegister(register: Register): InRegister {
  return { kind: "register", register };
}

export function withMembers(object: Composite, members: Iterable<readonly [string, Shape]>): Composite {
  return { ...object, members: new Map([...object.members, ...members]) };
}

export function without(object: Composite, names: readonly string[]): Composite {
  const members = new Map([...object.members].filter(([name]) => !names.includes(name)));
  return { ...object, members, removed: new Set([...object.removed, ...names]) };
}
