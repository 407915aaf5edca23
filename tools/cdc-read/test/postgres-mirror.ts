import { parse } from "../../../shared/values/src/json/parse.ts";
import { stringify } from "../../../shared/values/src/json/stringify.ts";

/** The tables that a capture's lines add up to. It throws at a line that does not follow from those before it. */
export class Mirror {
  readonly #tables = new Map<string, Map<string, string>[]>();

  apply(text: string): this {
    for (const line of text.split("\n").filter(Boolean)) {
      const fields = parse(line);
      const meta = fields.get("_cdc");
      const op = meta.get("op");
      const table = meta.get("table").replace(/^public\./, "");
      const row = new Map([...fields].slice(1).map(([name, value]) => [name, stringify(value)]));
      const rows = op === "truncate" ? [] : (this.#tables.get(table) ?? []);
      this.#tables.set(table, rows);
      if (op === "truncate") continue;
      const isRemoval = op === "delete" || op === "retract";
      const key = [...(meta.get("key")?.keys() ?? [])];
      if (key.length === 0 && (op === "upsert" || meta.get("partial"))) throw new Error(`${line} needs a key`);
      const naming = isRemoval && !meta.get("partial") ? [...row.keys()] : key;
      const at = rows.findIndex((old) => naming.length > 0 && naming.every((name) => old.get(name) === row.get(name)));
      if (isRemoval ? at < 0 : at >= 0 && op !== "upsert") throw new Error(`${line} does not follow`);
      const [old = []] = at < 0 ? [] : rows.splice(at, 1);
      if (!isRemoval) rows.push(new Map([...old, ...row]));
    }
    return this;
  }

  /** Each row as its values' JSON, with commas between. */
  rows(table: string): string[] {
    return (this.#tables.get(table) ?? []).map((row) => [...row.values()].join()).sort();
  }
}
