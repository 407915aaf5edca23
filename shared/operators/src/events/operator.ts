// Turns changes into additions and removals of rows, for stages that summarize rows by key and by time.
import { BadRecord, quote } from "@cdc/base";
import { FALSE, NULL, OBJECT } from "@cdc/kernel";
import { type Change, type Checkpoint, type Op, removes, SideFile } from "@cdc/lines";
import { asJson, type Table } from "@cdc/state";
import { canonical, type Json, type Register, stringify, textOf } from "@cdc/values";
import type { Operator, OperatorContext } from "../keyed/operator.ts";
import { keyMissing, removalRefused, rowId, rowIdPrefix } from "../keyed/rows.ts";
import { Clock } from "./clock.ts";
import type { Entry, EventConsumer } from "./consumer.ts";
import type { EventPlan } from "./options.ts";
import type { Values } from "./projection.ts";

/** A change's metadata. */
interface ChangeInfo {
  readonly op: Op;
  readonly id: string | undefined;
  readonly table: string | undefined;
  readonly partition: string;
}

export class EventOperator implements Operator {
  readonly #plan: EventPlan;
  readonly #context: OperatorContext;
  readonly #clock: Clock;
  readonly #consumer: EventConsumer;
  /** What each keyed row has added, and its `seq`. */
  readonly #rows: Table<[seq: number, values: Values]>;
  /** The tables that have added rows without keys. */
  readonly #keyless: string[];
  readonly #lateFile: SideFile | undefined;
  #late = 0;

  constructor(plan: EventPlan, context: OperatorContext, consumerFor: (clock: Clock) => EventConsumer) {
    const { state, isJob, isDry } = context;
    this.#plan = plan;
    this.#context = context;
    this.#clock = new Clock(plan.clock, state, isJob);
    this.#consumer = consumerFor(this.#clock);
    this.#rows = state.table("row", asJson(), (id) => this.#rows.delete(id));
    this.#keyless = state.single("keyless", asJson(), []);
    this.#lateFile = plan.lateFile === undefined || isDry ? undefined : new SideFile(plan.lateFile, "--late");
  }

  takeFast(block: Buffer, start: number, end: number): boolean {
    const { fastPath, firstBy, firstOther, timeAt } = this.#plan.projection;
    if (fastPath === undefined || !fastPath.scanner.scan(fastPath.input.load(block), start, end)) return false;
    const { scanner, input, registers } = fastPath;
    const hasMeta = scanner.meta.kind === OBJECT;
    const isKeyed = hasMeta && scanner.key.kind === OBJECT && !this.#plan.isAppendOnly;
    if (removes(scanner.op) || (scanner.op === "upsert" && !isKeyed) || !fastPath.run(0, firstBy)) return false;
    const isRejected = firstBy > 0 && registers[0].kind <= FALSE;
    if (isRejected && !isKeyed) return true;
    if (!isRejected && !fastPath.run(firstBy)) return false;
    const table = hasMeta ? ((scanner.table.value(input) as string | null) ?? undefined) : undefined;
    const partition =
      hasMeta && timeAt !== undefined ? partitionOf(scanner.topic.value(input), scanner.partition.value(input)) : "";
    try {
      if (!isKeyed && this.#consumer.addFast) {
        const time = timeAt === undefined ? 0 : this.#clock.read(registers[timeAt].get());
        const group = fastGroup(registers, firstBy, timeAt ?? firstOther);
        if (
          group !== undefined &&
          !this.#consumer.isLate(time) &&
          this.#consumer.addFast(group, time, registers, firstOther)
        ) {
          this.#noteAdded(undefined, table, partition, time);
          return true;
        }
      }
      const id = isKeyed ? rowId(table, scanner.key.value(input)) : undefined;
      this.#changeFrom(
        isRejected ? undefined : registers,
        { op: scanner.op, id, table, partition },
        block.subarray(start, end),
      );
      return true;
    } catch (thrown) {
      if (thrown instanceof BadRecord) return false;
      throw thrown;
    }
  }

  #changeFrom(registers: readonly Register[] | undefined, info: ChangeInfo, line: Buffer): void {
    const values = registers?.map((register) => (register.kind === NULL ? [] : [register.get()]));
    this.#change(info, () => values, line);
  }

  take(change: Change, line: Buffer): Promise<void> | undefined {
    const { op, table, key, members } = change.meta;
    const { isAppendOnly, projection } = this.#plan;
    if (isAppendOnly && (removes(op) || op === "truncate")) throw removalRefused(op);
    if (op === "truncate") return this.#truncate(table);
    if (key === undefined && (op === "upsert" || (change.meta.partial && !isAppendOnly))) throw keyMissing(op);
    const id = key === undefined || isAppendOnly ? undefined : rowId(table, key);
    const partition = partitionOf(members?.get("topic") ?? null, members?.get("partition") ?? null);
    this.#change({ op, id, table, partition }, (old) => projection.of(change, old), line);
    return undefined;
  }

  onCheckpoint(checkpoint: Checkpoint): void {
    this.#clock.onCheckpoint(checkpoint);
  }

  async processPending(): Promise<void> {
    this.#clock.tick();
    await this.#consumer.advance();
  }

  emit(): void {
    this.#consumer.emit();
    this.#lateFile?.sync();
  }

  async finish(): Promise<void> {
    const { isJob, state, backpressure } = this.#context;
    if (isJob && !this.#plan.isFinal) return;
    await this.#consumer.closeAll();
    if (!isJob || this.#plan.projection.timeAt !== undefined) return;
    for await (const ids of state.keys(this.#rows)) {
      for (const id of ids) this.#rows.delete(id);
      await backpressure();
    }
  }

  close(): void {
    const { lateFile } = this.#plan;
    this.#lateFile?.close();
    if (this.#late > 0)
      this.#context.warn(
        `left out ${this.#late} late row${this.#late === 1 ? "" : "s"}${lateFile ? `, kept in ${lateFile}` : ""}`,
      );
  }

  /** A keyed row first retracts what it added last, as the state remembers it. So a repeated change has no effect. */
  #change(
    { op, id, table, partition }: ChangeInfo,
    valuesOf: (old: Values | undefined) => Values | undefined,
    line: Buffer,
  ): void {
    const consumer = this.#consumer;
    const remembered = id === undefined ? undefined : this.#rows.get(id);
    const values = removes(op) && id !== undefined ? undefined : valuesOf(remembered?.[1]);
    const given = values && this.#entryOf(values, removes(op) ? 0 : this.#context.state.next());
    const [old, added] =
      removes(op) && id === undefined
        ? [given, undefined]
        : [remembered && this.#entryOf(remembered[1], remembered[0]), given];
    const isOldLate = old !== undefined && consumer.isLate(old.time);
    const isAddedLate = added !== undefined && consumer.isLate(added.time);
    if (old !== undefined && id === undefined && !isOldLate) consumer.check(old, -1);
    if (added !== undefined) consumer.check(added, 1);
    if (isOldLate || isAddedLate) this.#noteLate(line);
    // A row that is in a closed result stays there, and must not count twice.
    if (isOldLate && id !== undefined) return;
    if (old !== undefined && !isOldLate) consumer.apply(old, -1);
    if (added !== undefined && values !== undefined && !isAddedLate) {
      consumer.apply(added, 1);
      if (id !== undefined) this.#rows.put(id, [added.seq, values]);
      this.#noteAdded(id, table, partition, added.time);
    } else if (remembered !== undefined && id !== undefined) this.#rows.delete(id);
  }

  #noteAdded(id: string | undefined, table: string | undefined, partition: string, time: number): void {
    if (id === undefined && !this.#keyless.includes(table ?? "")) this.#keyless.push(table ?? "");
    if (this.#plan.projection.timeAt !== undefined) this.#clock.note(partition, time);
  }

  #entryOf(values: Values, seq: number): Entry {
    const { firstBy, firstOther, timeAt } = this.#plan.projection;
    const by = values.slice(firstBy, timeAt ?? firstOther).map(([value = null]) => value);
    const time = timeAt === undefined ? 0 : this.#clock.read(values[timeAt][0] ?? null);
    return {
      group: by.map(canonical).join(),
      groupText: by.map(stringify).join(),
      time,
      seq,
      values: values.slice(firstOther),
    };
  }

  #noteLate(line: Buffer): void {
    if (this.#late++ === 0 && this.#lateFile === undefined)
      this.#context.warn(
        "a row came after its time was closed, and is left out; raise --lateness, or keep such rows with --late FILE",
      );
    this.#lateFile?.append(Buffer.concat([line, Buffer.from("\n")]));
  }

  async #truncate(table: string | undefined): Promise<void> {
    const { state, backpressure } = this.#context;
    if (this.#keyless.includes(table ?? ""))
      throw new BadRecord(
        `the rows of ${quote(table ?? "the table")} had no key, so a truncate cannot take them back; give cdc-read the key's columns with --key`,
      );
    for await (const ids of state.keys(this.#rows, rowIdPrefix(table))) {
      for (const id of ids) {
        const [seq, values] = this.#rows.get(id) ?? [];
        const old = values && this.#entryOf(values, Number(seq));
        if (old !== undefined && !this.#consumer.isLate(old.time)) this.#consumer.apply(old, -1);
        this.#rows.delete(id);
      }
      await backpressure();
    }
  }
}

function partitionOf(topic: Json, partition: Json): string {
  return partition === null ? "" : `${textOf(topic)}/${textOf(partition)}`;
}

/** The group's name, or undefined if a value is not written as its canonical JSON. */
function fastGroup(registers: readonly Register[], first: number, end: number): string | undefined {
  let group = "";
  for (let at = first; at < end; at++) {
    const register = registers[at];
    const word = register.word();
    const value = word === undefined ? register.get() : null;
    const text = word ?? canonical(value);
    if (word === undefined && text !== stringify(value)) return undefined;
    group = at === first ? text : `${group},${text}`;
  }
  return group;
}
