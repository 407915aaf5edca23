// What a value is computed from, as far as a program's text tells. An origin may name too much, and never too little.
import type { Node } from "../syntax.ts";

/** `.name` is a column of the row. `?…` is one column whose name is unknown. The others are the constants below. */
export type Sources = ReadonlySet<string>;

export const WHOLE_ROW = "row";
/** `$cdc.op` */
export const OP = "op";
/** What differs from one change of a row to the next, such as `now` and `$cdc.ts`. */
export const VOLATILE = "volatile";
/** The value is, or holds, a time that a builtin made. */
export const TIME = "time";
export const NONE: Sources = new Set();

/** Deeper members are taken together, which bounds the work on a program that nests without end. */
const MAX_DEPTH = 5;

export function union(...all: Sources[]): Sources {
  const filled = all.filter((sources) => sources.size > 0);
  return filled.length <= 1 ? (filled[0] ?? NONE) : new Set(filled.flatMap((sources) => [...sources]));
}

interface Parts {
  /** What the value and all within it depend on. */
  readonly own?: Sources;
  readonly members?: ReadonlyMap<string, Origin>;
  /** An array's items, and an object's members whose names are unknown. */
  readonly others?: Origin;
  /** A member that is not listed is the column with this before its name. */
  readonly prefix?: string;
  readonly isObject?: boolean;
  /** The members that it cannot lack. */
  readonly sure?: ReadonlySet<string>;
}

/** Two expressions have the very same Origin only if they give the same value. */
export class Origin {
  readonly own: Sources;
  readonly members: ReadonlyMap<string, Origin>;
  readonly others: Origin | undefined;
  readonly prefix: string | undefined;
  readonly isObject: boolean;
  readonly sure: ReadonlySet<string>;
  /** What any part of it depends on. */
  readonly sources: Sources;
  readonly #depth: number;
  readonly #unlisted = new Map<string, Origin>();

  static of(...sources: Sources[]): Origin {
    return new Origin({ own: union(...sources) });
  }

  constructor({ own = NONE, members = new Map(), others, prefix, isObject = false, sure = NONE }: Parts) {
    const shallow = (part: Origin): Origin => (part.#depth < MAX_DEPTH ? part : Origin.of(part.sources));
    this.own = own;
    this.members = new Map([...members].map(([name, member]) => [name, shallow(member)]));
    this.others = others && shallow(others);
    this.prefix = prefix;
    this.isObject = isObject;
    this.sure = sure;
    const parts = [...this.members.values(), ...(this.others ? [this.others] : [])];
    const columns = prefix === undefined ? NONE : new Set([WHOLE_ROW]);
    this.sources = union(own, columns, ...parts.map((part) => part.sources));
    this.#depth = 1 + Math.max(0, ...parts.map((part) => part.#depth));
  }

  /** Its sources, for a value that it decides about and does not become a part of. */
  get control(): Sources {
    return this.sources.has(TIME) ? new Set([...this.sources].filter((source) => source !== TIME)) : this.sources;
  }

  member(name: string): Origin {
    const found = this.members.get(name) ?? this.#unlistedMember(name);
    return this.own.size === 0 ? found : found.and(this.own);
  }

  /** Any item or member. */
  item(): Origin {
    const columns = Origin.of(this.prefix === undefined ? NONE : new Set([WHOLE_ROW]));
    const parts = [...this.members.values(), ...(this.others ? [this.others] : [])];
    return parts.reduce((all, part) => all.or(part), columns).and(this.own);
  }

  /** Another value of this shape, which depends on these too. */
  and(sources: Sources): Origin {
    return new Origin({ ...this, own: union(this.own, sources), isObject: false });
  }

  with(name: string, member: Origin, isSure = true): Origin {
    const sure = new Set(this.sure);
    if (isSure) sure.add(name);
    else sure.delete(name);
    return new Origin({ ...this, members: new Map(this.members).set(name, member), sure });
  }

  /** This value or the other, as `choice` decides. What two objects have in common does not depend on that. */
  or(other: Origin, choice = NONE): Origin {
    if (other === this) return this;
    const isObject = this.isObject && other.isObject;
    const names = new Set([...this.members.keys(), ...other.members.keys()]);
    const isAlike = this.prefix === other.prefix && this.others === other.others;
    const areRenamed = this.prefix !== undefined && other.prefix !== undefined && this.prefix !== other.prefix;
    const differing = union(choice, areRenamed ? new Set([WHOLE_ROW]) : NONE);
    const others = this.others && other.others ? this.others.or(other.others) : (this.others ?? other.others);
    return new Origin({
      own: union(this.own, other.own, isObject ? NONE : choice),
      members: new Map([...names].map((name) => [name, this.member(name).or(other.member(name), choice)])),
      others: isAlike ? this.others : (others ?? Origin.of()).and(differing),
      prefix: this.prefix ?? other.prefix,
      isObject,
      sure: new Set([...this.sure].filter((name) => other.sure.has(name))),
    });
  }

  #unlistedMember(name: string): Origin {
    let found = this.#unlisted.get(name);
    if (found === undefined) {
      const column = this.prefix === undefined ? NONE : new Set([this.prefix + name]);
      found = (this.others ?? Origin.of()).and(column);
      this.#unlisted.set(name, found);
    }
    return found;
  }
}

/** The outputs of an expression. */
export interface Flow {
  readonly origin: Origin;
  /** Exactly one, one or none, or any number. A failure that ends the program is not counted. */
  readonly count: Count;
  /** What their number depends on. */
  readonly when: Sources;
}

export const ONE = 0;
export const AT_MOST_ONE = 1;
export const ANY = 2;
export type Count = typeof ONE | typeof AT_MOST_ONE | typeof ANY;

/** `origin`, once for each combination of the outputs of `steps`. */
export function after(origin: Origin, ...steps: Omit<Flow, "origin">[]): Flow {
  return {
    origin,
    count: Math.max(ONE, ...steps.map(({ count }) => count)) as Count,
    when: union(...steps.map(({ when }) => when)),
  };
}

/** All that the outputs depend on. */
export function sourcesOf({ origin, when }: Flow): Sources {
  return union(origin.sources, when);
}

/** Traces a part of the expression at hand, on this input. */
export type Trace = (node: Node, input: Origin) => Flow;
