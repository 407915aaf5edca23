import { BadRecord, quote } from "@cdc/base";
import { type LineScanner, type Meta, removes } from "@cdc/lines";
import type { Input, Json, JsonObject } from "@cdc/values";
import type { Buffers } from "../batch/buffers.ts";
import type { Action, Part } from "../batch/part.ts";
import { copyOf, type Origin } from "../input/origin.ts";
import { RowEncoder, type Shape } from "./encoder.ts";
import { lineOf, ROW_FORMATS } from "./format.ts";
import { type Earlier, type PartBuilder, PartBuilders } from "./part-builders.ts";
import { type TableRules, WHOLE_ROWS } from "./rules.ts";
import type { Column } from "./schema.ts";

/** Where the changes of one table go. */
export interface TableTarget {
  /** They are replaced when the table gains columns. */
  rules: TableRules;
  addScanned(input: Input, scanner: LineScanner, origin: Origin): boolean;
  add(row: JsonObject, meta: Meta, origin: Origin): void;
  /** Gives the parts, and starts the next batch. */
  seal(): Part[];
}

/** A checked row, and what to do with it. */
interface Write {
  readonly action: Action;
  readonly row: JsonObject;
  readonly isDelete?: boolean;
}

/** Whether the first value of a sequence column loses against the second. Times compare as their text. */
function isLower(value: Json | undefined, other: Json | undefined): boolean {
  if (value === undefined || other === undefined || other === null) return false;
  return value === null || (value as number) < (other as number);
}

/** One table's rows in the open batch. It keeps the last state of each key. */
export class TableBatch implements TableTarget {
  readonly #buffers: Buffers;
  #rules: TableRules;
  #encoder: RowEncoder;
  #builders: PartBuilders;
  #last: { readonly shape: Shape; readonly builder: PartBuilder } | undefined;
  /** Old images whose update may still come. Deleting the row would take the columns that a partial update keeps. */
  readonly #retracted = new Map<string, [Write, Origin]>();
  #truncates = false;

  constructor(rules: TableRules, buffers: Buffers) {
    this.#buffers = buffers;
    this.#rules = rules;
    this.#encoder = new RowEncoder(rules);
    this.#builders = this.#newBuilders();
  }

  get rules(): TableRules {
    return this.#rules;
  }

  set rules(rules: TableRules) {
    this.#rules = rules;
    this.#encoder = new RowEncoder(rules);
  }

  addScanned(input: Input, scanner: LineScanner, origin: Origin): boolean {
    const encoder = this.#encoder;
    const shape = encoder.bind(scanner);
    if (shape === undefined) return false;
    if (this.#last?.shape !== shape) {
      const isPartial = this.#rules.options.mode === "partial" && !shape.isComplete;
      const action = isPartial ? "partial" : shape.hasKey && this.#rules.takesDeletes ? "upsert" : "append";
      this.#last = { shape, builder: this.#builders.builder(action, shape.columns) };
    }
    const { builder } = this.#last;
    const start = builder.out.length;
    if (
      !encoder.write(input, scanner, shape, builder.out) ||
      (shape.hasKey && this.#dependsOnEarlier(builder, scanner))
    ) {
      builder.out.length = start;
      return false;
    }
    if (this.#retracted.size > 0) this.#retracted.delete(encoder.key);
    this.#builders.note(builder, start, encoder.key, origin);
    return true;
  }

  add(row: JsonObject, meta: Meta, origin: Origin): void {
    const isLog = this.#rules.opColumn !== undefined;
    if (meta.op === "truncate" && !isLog) {
      this.seal();
      this.#truncates = true;
      return;
    }
    const write = removes(meta.op) && !isLog ? this.#removal(row, meta) : this.#image(row, meta);
    const key = this.#keyOf(write);
    const retracted = this.#retracted.get(key);
    this.#retracted.delete(key);
    if (retracted !== undefined && meta.op !== "update") this.#apply(key, ...retracted);
    if (meta.op === "retract" && !isLog) this.#retracted.set(key, [write, copyOf(origin)]);
    else this.#apply(key, write, origin);
  }

  seal(): Part[] {
    for (const [key, retracted] of this.#retracted) this.#apply(key, ...retracted);
    const { table, key, options } = this.#rules;
    const shared = { table, key: key.map((column) => column.name), format: options.format };
    const parts = this.#builders.parts(shared);
    if (this.#truncates) parts.unshift({ ...shared, action: "truncate", columns: [], rows: 0, body: Buffer.alloc(0) });
    this.#builders = this.#newBuilders();
    this.#last = undefined;
    this.#truncates = false;
    this.#retracted.clear();
    return parts;
  }

  #newBuilders(): PartBuilders {
    return new PartBuilders(this.#buffers, this.#rules.options.keepsOrigins === true);
  }

  /** Whether the row that was just encoded does more than replace what its key had. */
  #dependsOnEarlier({ action }: PartBuilder, { op }: LineScanner): boolean {
    const { key } = this.#encoder;
    if (action !== "partial" && this.#rules.sequence === undefined) return false;
    return this.#builders.has(key) || (op !== "update" && this.#retracted.has(key));
  }

  #image(row: JsonObject, meta: Meta): Write {
    const rules = this.#rules;
    rules.assertKeyHolds(row, meta);
    const checked = rules.check(row, meta);
    const isPartial = (meta.partial || rules.options.mode === "partial") && rules.opColumn === undefined;
    if (isPartial && rules.columns.some(({ name }) => !checked.has(name))) {
      if (rules.sequence && rules.schema.needsSequence && !checked.has(rules.sequence.name))
        throw new BadRecord(`${rules.name} takes no row without ${quote(rules.sequence.name)}; set it with cdc-map`);
      rules.assertSortable(checked);
      if (rules.takesPartial) return { action: "partial", row: checked };
      throw new BadRecord(`${rules.name} cannot update a row in place, and this one is partial; ${WHOLE_ROWS}`);
    }
    const whole = rules.complete(checked);
    // A row that leaves its key to the server is always a new one.
    return {
      action: rules.takesDeletes && rules.key.every(({ name }) => whole.has(name)) ? "upsert" : "append",
      row: whole,
    };
  }

  #removal(row: JsonObject, meta: Meta): Write {
    const rules = this.#rules;
    const { softDeleteColumn, sequence } = rules;
    if (!rules.takesDeletes)
      throw new BadRecord(
        `${rules.name} cannot remove rows, and this is a ${meta.op}; use a table with a primary key, keep such changes with --op-column, or drop them with --on-delete ignore`,
      );
    const key = rules.deletedKey(row, meta);
    if (softDeleteColumn !== undefined) return this.#softDelete(key, softDeleteColumn, row, meta);
    if (rules.options.deleteField === undefined) return { action: "delete", row: key, isDelete: true };
    if (sequence !== undefined) {
      const value = meta.partial ? undefined : [...row].find(([field]) => rules.find(field) === sequence)?.[1];
      if (value !== undefined) key.set(sequence.name, rules.convert(value, sequence));
      // A filler would lose against the stored row. A delete of the key alone takes that row's own value.
      else if (rules.takesPartial && !rules.schema.needsSequence) return { action: "delete", row: key, isDelete: true };
      else throw new BadRecord(`${rules.name} would pass over a delete without ${quote(sequence.name)}; ${WHOLE_ROWS}`);
    }
    return { action: "upsert", row: rules.padded(key), isDelete: true };
  }

  #softDelete(update: JsonObject, softDeleteColumn: Column, old: JsonObject, meta: Meta): Write {
    const rules = this.#rules;
    // The other columns of a partial delete may be fillers.
    for (const [field, value] of meta.partial || rules.sortedBy.length === 0 ? [] : old) {
      const column = rules.find(field);
      if (column && rules.sortedBy.includes(column)) update.set(column.name, rules.convert(value, column));
    }
    update.set(softDeleteColumn.name, rules.deletedValue(softDeleteColumn, meta));
    rules.assertSortable(update);
    return { action: "update", row: update, isDelete: true };
  }

  #keyOf({ action, row }: Write): string {
    const { key, name, options } = this.#rules;
    const absent = key.find((column) => !row.has(column.name));
    if (absent !== undefined && action === "append") return "";
    if (absent !== undefined)
      throw new BadRecord(`the row has no ${quote(absent.name)}, the key of ${name}; set it with cdc-map`);
    return key.map((column) => `\n${ROW_FORMATS[options.format].token(row.get(column.name) ?? null)}`).join("");
  }

  #apply(key: string, write: Write, origin: Origin): void {
    const { sequence, columns, options } = this.#rules;
    const format = ROW_FORMATS[options.format];
    const merges = write.action === "partial" || write.action === "update";
    const earlier = merges || sequence ? this.#builders.earlier(key) : undefined;
    const stored = earlier && format.parse(earlier.line, earlier.builder.columns);
    if (sequence && isLower(write.row.get(sequence.name), stored?.get(sequence.name))) return;
    const { action, row } = merges && earlier && stored ? this.#merged(earlier, stored, write) : write;
    const names = columns.flatMap(({ name }) => (row.has(name) ? [name] : []));
    const builder = this.#builders.builder(action, names);
    const start = builder.out.length;
    const { deleteField } = options;
    if (deleteField !== undefined && (action === "upsert" || action === "delete")) {
      row.set(deleteField, Number(!merges && write.isDelete === true));
      builder.out.text(lineOf(format, row, [...names, deleteField]));
    } else builder.out.text(lineOf(format, row, names));
    this.#builders.note(builder, start, key, origin, write.isDelete, merges ? earlier?.origin : undefined);
  }

  #merged({ builder, isDelete }: Earlier, stored: JsonObject, { action, row }: Write): Write {
    if (isDelete && this.#rules.softDeleteColumn === undefined)
      return { action: "upsert", row: this.#rules.complete(row) };
    return { action: builder.action === "update" ? action : builder.action, row: new Map([...stored, ...row]) };
  }
}
