import { CdcError, quote } from "@cdc/base";
import { stringifyText } from "@cdc/values";
import { columnNamed } from "../../formats/keys.ts";
import { usedWidth } from "./csv-layout.ts";
import type { FileRecord } from "./records.ts";

/** Makes rows of the records below a header. */
export class Header {
  /** A column past this has no name, and is in a row only where it has a value. */
  readonly width: number;
  readonly #names: readonly string[];
  readonly #prefixes: readonly string[];

  /** `typed` are the columns that `--types` names. */
  constructor(cells: readonly string[], place: string, typed: readonly string[]) {
    const names = cells.map((cell, at) => cell.trim() || `column_${at + 1}`);
    const taken = names.find((name, at) => names.indexOf(name) < at);
    if (taken !== undefined)
      throw new CdcError(
        `two columns are named ${quote(taken)} (${place}); rename one, or name the header with --header-row`,
      );
    const absent = typed.find((name) => columnNamed(name, names) === undefined);
    if (absent !== undefined)
      throw new CdcError(`--types names ${quote(absent)}, but the columns are ${quote(names.join(", "))} (${place})`);
    this.#names = names;
    this.#prefixes = names.map((name, at) => `${at === 0 ? "{" : ","}${stringifyText(name)}:`);
    this.width = usedWidth(cells);
  }

  /** `values` are the cells again, with null for those that stand for it. */
  recordOf(cells: readonly string[], values: readonly (string | null)[], line: number): FileRecord {
    const count = cells.length === this.width ? this.width : Math.max(this.width, usedWidth(cells));
    if (cells.length < this.width || count > this.#names.length) {
      const problem = `the row has ${cells.length} field${cells.length === 1 ? "" : "s"} where the header has ${this.width}`;
      const row = new Map(values.map((value, at) => [this.#names[at] ?? `column_${at + 1}`, value]));
      return { bytes: Buffer.from(JSON.stringify(cells)), line, fault: { problem, row } };
    }
    let text = "";
    for (let at = 0; at < count; at++) {
      const value = values[at];
      text += this.#prefixes[at] + (value === null ? "null" : stringifyText(value));
    }
    return { bytes: Buffer.from(`${text}}`), line };
  }
}
