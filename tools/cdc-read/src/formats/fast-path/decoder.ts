import { BadRecord } from "@cdc/base";
import { ESCAPED, LOOSE, MISSING, NULL, OBJECT, STRING } from "@cdc/kernel";
import { META_KEY } from "@cdc/lines";
import { BLOCK, type Input, KERNEL_OUTPUT, Literal, Picker, stringifyText } from "@cdc/values";
import type { Decoding } from "../general.ts";
import type { Message, Origin } from "../message.ts";
import { MAY_BE_UNAVAILABLE } from "../toast.ts";
import { DocumentReader } from "./document.ts";
import { PayloadReader } from "./payload.ts";
import { Schemas } from "./schemas.ts";
import type { RowWriter, StructWriter } from "./struct.ts";

const [INSERT, UPSERT, RETRACT, UPDATE] = ["insert", "upsert", "retract", "update"].map(
  (op) => new Literal(`{"${META_KEY}":{"op":"${op}"`),
);
const [POSTGRESQL, MONGODB, TS, NOTHING] = ['"postgresql"', '"mongodb"', ',"ts":', ""].map((text) => new Literal(text));
const KEY = new Literal(',"key":');
const VALUE = new Literal(',"value":');
const ID = ["_id"];

/** Decodes inserts and updates on their bytes. Wherever it gives lines, they are those of the general path. */
export class FastPathDecoder {
  readonly #decoding: Decoding;
  readonly #out = KERNEL_OUTPUT;
  readonly #keepsMeta: boolean;
  readonly #input = BLOCK;
  readonly #values = new Schemas((layout) => new PayloadReader(layout));
  readonly #keys = new Schemas((layout) => ({ picker: new Picker(), isTyped: layout !== undefined }));
  readonly #plain = new PayloadReader(undefined);
  readonly #document = new DocumentReader();
  readonly #places = new WeakMap<Origin, Literal>();
  /** The last message's origin, and the part of `_cdc` that names it. */
  #origin: Origin | undefined;
  #place = NOTHING;
  /** The key's columns in the current message. */
  #keyNames: readonly string[] = [];
  #hasIdKey = false;
  #undeclared: PayloadReader | undefined;
  #table = NOTHING;
  #time = 0;

  constructor(decoding: Decoding, keepsMeta: boolean) {
    this.#decoding = decoding;
    this.#keepsMeta = keepsMeta;
  }

  /** Returns the number of lines. With 0 the message is for the general path, and what was written is to be undone. */
  decode(message: Message): number {
    this.#undeclared = undefined;
    if (message.start < 0) return 0;
    try {
      return this.#decode(message);
    } catch (thrown) {
      if (thrown instanceof BadRecord) return 0;
      throw thrown;
    }
  }

  /**
   * Call this when the general path has decoded the message that `decode` last left to it, and so has declared its
   * types.
   */
  setTypesDeclared(): void {
    if (this.#undeclared !== undefined) this.#undeclared.areTypesDeclared = true;
  }

  #decode(message: Message): number {
    const { format, keyColumns } = this.#decoding;
    const input = this.#input.load(message.bytes);
    if (format === "raw") return keyColumns.length > 0 ? 0 : this.#raw(message);
    const interprets = format !== "json";
    this.#keyNames = keyColumns;
    if (interprets && message.keyStart >= 0 && !this.#readKey(message)) return 0;
    const payload = interprets ? this.#values.readerFor(input, message.start, message.end) : this.#plain;
    const { start, end } = interprets ? this.#values : message;
    if (!message.isUtf8 && !input.isUtf8(start, end)) return 0;
    // The general path reads the column types, from the first message of each schema.
    if (start !== message.start && !payload.areTypesDeclared) {
      this.#undeclared = payload;
      return 0;
    }
    if (
      !payload.row.picker.pick(input, start, end) ||
      (interprets ? payload.hasFormatMember() : payload.isChangeLine())
    )
      return 0;
    const { flags } = input;
    this.#table = NOTHING;
    this.#time = message.timestampMs;
    const { op } = payload;
    if (interprets && op.kind === STRING && (op.end - op.start === 3 || op.flags & ESCAPED))
      return this.#envelope(message, payload, flags);
    if (format === "debezium") return 0;
    if (this.#keyNames.length === 0) return this.#line(INSERT, message, input, payload.row);
    if (this.#mayBeUnavailable(start, end, flags)) return 0;
    if (interprets && message.keyStart >= 0 && payload.row.picker.cell("_id").kind !== MISSING && this.#hasIdKey) {
      this.#decoding.state.topicStateOf(message.origin).ids = "value";
      if (keyColumns.length === 0) this.#keyNames = ID;
    }
    return this.#line(UPSERT, message, input, payload.row);
  }

  /** Only the names of the key's members matter, because their values are taken from the row. */
  #readKey({ keyStart, keyEnd }: Message): boolean {
    const input = this.#input;
    this.#hasIdKey = false;
    const first = input.bytes[keyStart];
    if (first !== 0x7b) return first > 0x20 || keyStart === keyEnd;
    const { picker, isTyped } = this.#keys.readerFor(input, keyStart, keyEnd);
    if (isTyped || !picker.pick(input, this.#keys.start, this.#keys.end) || picker.cell("payload").kind !== MISSING)
      return false;
    this.#hasIdKey = picker.count === 1 && picker.members[0].name === "id";
    if (this.#keyNames.length === 0) this.#keyNames = picker.members.slice(0, picker.count).map(({ name }) => name);
    return true;
  }

  #mayBeUnavailable(start: number, end: number, flags: number): boolean {
    const text = this.#input.bytes.toString("latin1", start, end);
    return MAY_BE_UNAVAILABLE.test(flags & LOOSE ? text.replaceAll(" ", "") : text);
  }

  #envelope(message: Message, payload: PayloadReader, flags: number): number {
    const input = this.#input;
    const { connector } = payload;
    const op = String.fromCharCode(input.bytes[payload.op.start + 1]);
    if (!"cru".includes(op) || payload.hasOtherTypes || payload.source.kind !== OBJECT) return 0;
    const time = payload.time(input);
    if (!(time >= 0) || connector.kind !== STRING || connector.flags & ESCAPED) return 0;
    if (time > 0) this.#time = time;
    const table = payload.table(input);
    this.#table = table.member;
    const isMongo = payload.collection.kind === STRING || MONGODB.isAt(input, connector.start, connector.end);
    const lines = isMongo ? this.#mongo(message, payload, op) : this.#relational(message, payload, op, flags);
    if (lines === 0) return 0;
    const topicState = this.#decoding.state.topicStateOf(message.origin);
    topicState.table = table.name;
    if (isMongo) topicState.ids = "text";
    if (isMongo && op === "u") topicState.looksUp = true;
    return lines;
  }

  #mongo(message: Message, { after, patch }: PayloadReader, op: string): number {
    const document = this.#document;
    if (after.kind !== STRING || patch.kind > NULL || !document.read(this.#input, after) || document.id.kind <= NULL)
      return 0;
    if (this.#decoding.keyColumns.length === 0) this.#keyNames = ID;
    return this.#line(op === "u" ? UPSERT : INSERT, message, document.input, document);
  }

  #relational(message: Message, payload: PayloadReader, op: string, flags: number): number {
    const input = this.#input;
    const { before, after, oldRow, newRow, connector } = payload;
    if (after.kind !== OBJECT || this.#mayBeUnavailable(this.#values.start, this.#values.end, flags)) return 0;
    if (before.kind <= NULL) return this.#line(op === "u" ? UPSERT : INSERT, message, input, newRow);
    if (op !== "u" || before.kind !== OBJECT || oldRow.picker.count < Math.max(newRow.picker.count, 1)) return 0;
    const mayHaveFillers = this.#keyNames.length > 0 && POSTGRESQL.isAt(input, connector.start, connector.end);
    if (mayHaveFillers && !this.#hasRealColumn(oldRow)) return 0;
    if (this.#line(RETRACT, message, input, oldRow) === 0) return 0;
    return 2 * this.#line(UPDATE, message, input, newRow);
  }

  /** Whether an untyped column outside the key is surely no filler: it starts with a letter, or with 1 to 9. */
  #hasRealColumn({ picker, fields }: StructWriter): boolean {
    const { bytes } = this.#input;
    return picker.members.slice(0, picker.count).some(({ name, kind, start }) => {
      const first = String.fromCharCode(bytes[kind === STRING ? start + 1 : start]);
      return (
        !fields.has(name) && (kind === STRING ? /[A-Za-z]/ : /[1-9]/).test(first) && !this.#keyNames.includes(name)
      );
    });
  }

  #raw(message: Message): number {
    const { start, end, keyStart, keyEnd } = message;
    const input = this.#input;
    const out = this.#out;
    const first = out.length;
    this.#table = NOTHING;
    this.#time = message.timestampMs;
    if (this.#keepsMeta && this.#hasMeta(message)) {
      out.literal(INSERT);
      this.#endMeta(message);
    }
    if (keyStart >= 0) {
      out.literal(KEY);
      if (!input.isUtf8(keyStart, keyEnd) || !out.quoted(input, keyStart, keyEnd)) return 0;
    }
    out.literal(VALUE);
    return (message.isUtf8 || input.isUtf8(start, end)) && out.quoted(input, start, end) ? this.#endLine(first) : 0;
  }

  #line(opening: Literal, message: Message, input: Input, row: RowWriter): number {
    const out = this.#out;
    const start = out.length;
    if (this.#keyNames.length > 0 || (this.#keepsMeta && (opening !== INSERT || this.#hasMeta(message)))) {
      out.literal(opening);
      out.literal(this.#table);
      if (this.#keyNames.length > 0 && !this.#writeKey(input, row)) return 0;
      this.#endMeta(message);
      if (!this.#keepsMeta) out.length = start;
    }
    return row.writeMembers() ? this.#endLine(start) : 0;
  }

  /** Returns false if the row lacks one of the key's columns. */
  #writeKey(input: Input, row: RowWriter): boolean {
    const out = this.#out;
    out.literal(KEY);
    let before = 0x7b;
    for (const name of this.#keyNames) {
      const cell = row.picker.cell(name);
      if (cell.kind === MISSING) return false;
      out.byte(before);
      out.literal(cell.key);
      row.writeValue(input, cell, out);
      before = 0x2c;
    }
    out.byte(0x7d);
    return true;
  }

  #hasMeta({ origin }: Message): boolean {
    return this.#table !== NOTHING || this.#time >= 0 || origin.kind === "kafka";
  }

  #endMeta({ origin, offset }: Message): void {
    const out = this.#out;
    if (this.#time >= 0) {
      out.literal(TS);
      out.integer(this.#time);
    }
    if (origin.kind === "kafka") {
      if (origin !== this.#origin) this.#place = this.#places.get(origin) ?? this.#addPlace(origin);
      this.#origin = origin;
      out.literal(this.#place);
      out.integer(offset);
    }
    out.byte(0x7d);
  }

  /** The line's first byte is a comma if it has no `_cdc`. */
  #endLine(start: number): number {
    const out = this.#out;
    if (out.length === start) out.byte(0x7b);
    out.bytes[start] = 0x7b;
    out.byte(0x7d);
    out.byte(0x0a);
    return 1;
  }

  #addPlace(origin: Extract<Origin, { kind: "kafka" }>): Literal {
    const place = new Literal(`,"topic":${stringifyText(origin.topic)},"partition":${origin.partition},"offset":`);
    this.#places.set(origin, place);
    return place;
  }
}
