import { BadRecord, quote } from "@cdc/base";
import { MISSING, OBJECT } from "@cdc/kernel";
import { type Change, type Field, type LineScanner, META_KEY, removes, valueIn, valueInScanned } from "@cdc/lines";
import { type Input, type Json, type JsonObject, Literal, type Output, stringify } from "@cdc/values";
import type { Part } from "../../batch/part.ts";
import type { Collector } from "../../input/collector.ts";
import { writeWithout } from "../../input/members.ts";
import { copyOf, type Origin, writeOrigin } from "../../input/origin.ts";
import { type RemovalOptions, Removals } from "../../input/removals.ts";
import type { Route } from "../../input/route.ts";
import { rowOf } from "../../table/collector.ts";
import { assertKeyHolds } from "../../table/rules.ts";
import type { SinkContext } from "../sink.ts";
import { assertFits, type Format, type Keyed, valuesOf } from "./messages.ts";

const INSERT = new Literal(`{"${META_KEY}":{"op":"insert"}`);
const TOPIC_NAME = /^(?!\.\.?$)[\w.-]{1,249}$/;

export interface TopicOptions extends RemovalOptions {
  readonly route: Route;
  readonly format: Format;
  /** None takes each row's own key. */
  readonly key: readonly Field[];
  /** Runs once for each topic, before its first message is taken. */
  prepare(topic: string): Promise<void>;
}

/** One topic's messages, each a line of its key, a tab and its value. */
interface PartBuilder {
  readonly out: Output;
  readonly origins: Output | undefined;
  rows: number;
  deletes: number;
  /** Old images whose update may still come, by their keys. */
  readonly retracted: Map<string, [Keyed, Origin]>;
}

export class TopicCollector implements Collector {
  readonly #context: SinkContext;
  readonly #options: TopicOptions;
  readonly #removals: Removals;
  readonly #omits: ReadonlySet<string>;
  readonly #prepared = new Set<string>();
  /** By `_cdc.table`, or under an empty name if the route is fixed. */
  readonly #topics = new Map<string, string>();
  readonly #builders = new Map<string, PartBuilder>();

  constructor(context: SinkContext, options: TopicOptions) {
    this.#context = context;
    this.#options = options;
    this.#removals = new Removals(options, options.format !== "json");
    this.#omits = new Set(options.format === "lines" ? [] : [META_KEY]);
  }

  get ignored(): number {
    return this.#removals.ignored;
  }

  async open(): Promise<void> {
    const { route } = this.#options;
    if (route.isFixed) await this.#prepare(route.template);
  }

  addScanned(input: Input, scanner: LineScanner, origin: Origin): boolean {
    const { route, format, key: fields } = this.#options;
    const { op, meta, table, key } = scanner;
    const hasMeta = meta.kind === OBJECT;
    if (format === "debezium" || removes(op) || (fields.length > 0 && op === "upsert")) return false;
    if (!route.isFixed && (!hasMeta || table.kind === MISSING)) return false;
    const topic = this.#topics.get(route.isFixed ? "" : String(table.value(input)));
    const values = fields.map((field) => [field.name, valueInScanned(input, scanner, field)] as const);
    if (topic === undefined || values.some(([, value]) => value === null)) return false;
    const builder = this.#builder(topic);
    const { out, retracted } = builder;
    const addsMeta = format === "lines" && fields.length > 0 && !hasMeta;
    if (retracted.size > 0 || (addsMeta && input.bytes[origin.start] !== 0x7b)) return false;
    if (fields.length > 0) out.json(new Map(values));
    else if (hasMeta && key.kind === OBJECT && key.end - key.start > 2) out.cell(input, key);
    out.byte(0x09);
    if (addsMeta) out.literal(INSERT);
    const start = out.length;
    writeWithout(out, input, scanner, origin, this.#omits);
    if (addsMeta) out.bytes[start] = 0x2c;
    this.#note(builder, origin);
    return true;
  }

  add(change: Change, origin: Origin): Promise<void> | undefined {
    const { route, format } = this.#options;
    const { meta } = change;
    const row = rowOf(change);
    if (this.#removals.drops(meta.op)) return undefined;
    const topic = route.nameFor(meta.table);
    if (!this.#prepared.has(topic)) return this.#prepare(topic).then(() => this.add(change, origin));
    this.#topics.set(route.isFixed ? "" : (meta.table ?? ""), topic);
    const keyed = { row, meta, key: this.#keyOf(row, change, topic) };
    assertFits(format, keyed);
    const builder = this.#builder(topic);
    const identity = keyed.key === undefined ? "" : stringify(keyed.key);
    const retracted = builder.retracted.get(identity);
    // A program may make several rows of one, so old images come in a run, and then their updates.
    if (meta.op !== (retracted === undefined ? "retract" : "update")) this.#release(builder);
    builder.retracted.delete(identity);
    if (meta.op === "retract" && format !== "lines") builder.retracted.set(identity, [keyed, copyOf(origin)]);
    else this.#write(builder, identity, keyed, origin, meta.op === "update" ? retracted?.[0].row : undefined);
    return undefined;
  }

  async seal(): Promise<Part[]> {
    const builders = [...this.#builders];
    this.#builders.clear();
    return builders.flatMap(([table, builder]) => {
      this.#release(builder);
      const { out, origins, rows, deletes } = builder;
      const part = { table, action: "append", columns: [], key: [], rows, deletes } as const;
      return rows === 0 ? [] : [{ ...part, body: out.written(), origins: origins?.written() }];
    });
  }

  #keyOf(row: JsonObject, { meta }: Change, topic: string): JsonObject | undefined {
    const { key: fields, format } = this.#options;
    if (meta.op === "truncate") return undefined;
    if (fields.length === 0) return meta.key?.size ? meta.key : undefined;
    const values = fields.map((field): [string, Json] => {
      const value = [row, ...(removes(meta.op) && meta.key ? [meta.key] : [])]
        .map((from) => valueIn(from, field))
        .find((found) => found !== undefined);
      if (value === undefined)
        throw new BadRecord(`the row has no ${quote(field.name)} to make its message's key of; check --key`);
      return [field.name, value];
    });
    // Where removals are ignored, the topic is a log, and the key only picks the partition.
    if (format !== "lines" && !this.#removals.ignoresDeletes) assertKeyHolds(`the topic ${topic}`, values, meta);
    return new Map(values);
  }

  async #prepare(topic: string): Promise<void> {
    if (!TOPIC_NAME.test(topic))
      throw new BadRecord(
        `${quote(topic)} cannot name a topic; Kafka takes letters, digits, dots, dashes and underscores`,
      );
    this.#options.route.claim(topic);
    await this.#options.prepare(topic);
    this.#prepared.add(topic);
  }

  #builder(topic: string): PartBuilder {
    let builder = this.#builders.get(topic);
    if (builder === undefined) {
      const { buffers, badRecords } = this.#context;
      builder = {
        out: buffers.take(),
        origins: badRecords.stops ? undefined : buffers.take(),
        rows: 0,
        deletes: 0,
        retracted: new Map(),
      };
      this.#builders.set(topic, builder);
    }
    return builder;
  }

  /** No update came for the old images, so their rows are gone. */
  #release(builder: PartBuilder): void {
    for (const [identity, [keyed, origin]] of builder.retracted) this.#write(builder, identity, keyed, origin);
    builder.retracted.clear();
  }

  #write(builder: PartBuilder, identity: string, keyed: Keyed, origin: Origin, retracted?: JsonObject): void {
    for (const value of valuesOf(this.#options.format, keyed, retracted)) {
      builder.out.text(`${identity}\t${value}\n`);
      builder.deletes += Number(removes(keyed.meta.op));
      this.#note(builder, origin);
    }
  }

  #note(builder: PartBuilder, origin: Origin): void {
    builder.rows++;
    if (builder.origins !== undefined) writeOrigin(builder.origins, origin);
  }
}
