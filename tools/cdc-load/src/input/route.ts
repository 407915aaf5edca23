import { BadRecord, CdcError, quote, UsageError } from "@cdc/base";
import { joinTableName, splitTableName } from "@cdc/values";

const PLACEHOLDERS = /\{(table|schema)\}/g;
/** Stands between the parts of a name while it is put together. No name may hold it. */
const SEPARATOR = "\0";

export interface RouteOptions {
  /** If set, a row without a table is a usage error with this message. */
  readonly missing?: string;
  /** In `qualified` names a dot separates the schema from the table, so they are spelled as `joinTableName` does. */
  readonly names?: "plain" | "qualified" | "folders";
  /** Whether the destination takes names that differ only in case for one. */
  readonly ignoresCase?: () => boolean;
}

/** Names the table, topic or folder of each row, from its `_cdc.table`, and keeps apart what the template does. */
export class Route {
  readonly template: string;
  /** Whether all rows go to `template`. */
  readonly isFixed: boolean;
  /** For `RememberedValues`. It holds the first source table of each destination. */
  readonly memory = new Map<string, string>();
  readonly #options: RouteOptions;
  readonly #nameBySource = new Map<string, string>();
  readonly #firstSourceByName = new Map<string, string>();

  constructor(template: string, options: RouteOptions = {}) {
    this.template = template;
    this.isFixed = template.match(PLACEHOLDERS) === null;
    this.#options = options;
  }

  withTemplate(template: string): Route {
    return new Route(template, this.#options);
  }

  qualified(): Route {
    return new Route(this.template, { ...this.#options, names: "qualified" });
  }

  /** A collector must `claim` each name before it takes a row for it. */
  nameFor(source: string | undefined): string {
    if (this.isFixed) return this.template;
    if (source === undefined && this.#options.missing !== undefined) throw new UsageError(this.#options.missing);
    if (source === undefined)
      throw new BadRecord(`the row has no _cdc.table to put in ${this.template}; name one with set_table in cdc-map`);
    const known = this.#nameBySource.get(source);
    if (known !== undefined) return known;
    const name = this.#fill(source);
    const first = this.#firstSourceByName.get(name) ?? source;
    this.#assertMayMerge(first, source, name);
    this.#firstSourceByName.set(name, first);
    this.#nameBySource.set(source, name);
    return name;
  }

  /** Throws if another source table has the destination, in this run or an earlier one. See `TableSchema.identity`. */
  claim(name: string, identity = name): void {
    const source = this.#firstSourceByName.get(name);
    if (source === undefined) return;
    const key = `source/${this.#options.ignoresCase?.() ? identity.toLowerCase() : identity}`;
    const first = this.memory.get(key) ?? source;
    this.#assertMayMerge(first, source, identity);
    this.memory.set(key, first);
  }

  #fill(source: string): string {
    const { names } = this.#options;
    const { schema, table } = partsOf(source);
    const isValid = (part: string): boolean => /^\P{Cc}+$/u.test(part);
    const withoutSlash = names === "folders" ? [...schema, table] : schema;
    if (![...schema, table].every(isValid) || withoutSlash.some((part) => part.includes("/")))
      throw new BadRecord(`${quote(source)} cannot name a table; give the row another with set_table in cdc-map`);
    const template = schema.length === 0 ? this.template.replaceAll("{schema}.", "") : this.template;
    const filled = (text: string, separator: string): string =>
      text.replace(PLACEHOLDERS, (_, name) => (name === "table" ? table : schema.join(separator)));
    if (names !== "qualified") return filled(template, ".");
    return joinTableName(...filled(splitTableName(template).join(SEPARATOR), SEPARATOR).split(SEPARATOR));
  }

  /** Tables merge where they differ only in what the template leaves out. A missing schema differs from none. */
  #assertMayMerge(first: string, second: string, destination: string): void {
    if (first === second) return;
    const one = partsOf(first);
    const other = partsOf(second);
    const schemas = new Set([one, other].map(({ schema }) => joinTableName(...schema)).filter(Boolean));
    const tablesDiffer = this.template.includes("{table}") && one.table !== other.table;
    const schemasDiffer = this.template.includes("{schema}") && schemas.size > 1;
    if (tablesDiffer || schemasDiffer)
      throw new CdcError(
        `the source tables ${quote(first)} and ${quote(second)} would both go to ${quote(destination)}; with set_table in cdc-map, give the second another name, or the name of the first to merge them`,
      );
  }
}

/** All that stands before a table's own name is its schema. */
function partsOf(source: string): { schema: string[]; table: string } {
  const parts = splitTableName(source);
  return { schema: parts.slice(0, -1), table: parts[parts.length - 1] };
}
