// Turns changes into additions and removals of rows, for stages that sum rows up by key and by time.
import { BadRecord, quote } from "@cdc/base";
import { FALSE, NULL, OBJECT } from "@cdc/kernel";
import { type Change, type Checkpoint, type Op, removes, SideFile } from "@cdc/lines";
import { asJson, type Table } from "@cdc/state";
import { canonical, type Json, type Register, stringify, textOf } from "@cdc/values";
import type { Operator, OperatorContext } from "../keyed/operator.ts";
import { Clock } from "./clock.ts";
import type { EventOptions } from "./options.ts";
import type { Values } from "./projection.ts";

/** One row, as far as the stage needs it. */
export interface Entry {
  /** The canonical JSON of the values that it is grouped by, with commas between. */
  readonly group: string;
  /** The same as the row spells them. */
  readonly spelled: string;
  readonly time: number;
  /** Rises in the order of coming. It is 0 in the removal of a row without a key. */
  readonly seq: number;
  readonly values: Values;
}

/** Where the rows go. */
export interface Target {
  /** Whether all that a row of this time belongs to is closed. */
  isLate(time: number): boolean;
  /** Throws a BadRecord for values that it cannot take, or a removal of what it does not have. */
  check(entry: Entry, sign: 1 | -1): void;
  apply(entry: Entry, sign: 1 | -1): void;
  /** Adds a row whose other values lie in the registers from `first` on. False leaves it to `apply`. */
  addQuickly?(group: string, time: number, registers: readonly Register[], first: number): boolean;
  /** Closes what the watermark has passed. */
  advance(): Promise<void>;
  emit(): void;
  /** Closes everything. */
  closeAll(): Promise<void>;
}

/** What names a keyed row in a stage's state. It starts with `rowIdPrefix(table)`. */
export function rowId(table: string | undefined, key: Json): string {
  return rowIdPrefix(table) + canonical(key);
}

export function rowIdPrefix(table: string | undefined): string {
  return JSON.stringify(table ?? "");
}

export function removalRefused(op: Op): BadRecord {
  return new BadRecord(`a ${op} cannot be taken back with --append-only; leave that flag out`);
}

export function keyMissing(op: Op): BadRecord {
  return new BadRecord(`this ${op} has neither a key nor a whole old row; give cdc-read the key's columns with --key`);
}

/** What a change says besides its values. */
interface About {
  readonly op: Op;
  readonly id: string | undefined;
  readonly table: string | undefined;
  readonly partition: string;
}

export class Events implements Operator {
  readonly #options: EventOptions;
  readonly #context: OperatorContext;
  readonly #clock: Clock;
  readonly #target: Target;
  /** What each keyed row has added, and its `seq`. */
  readonly #rows: Table<[seq: number, values: Values]>;
  /** The tables that have added rows without keys. */
  readonly #keyless: string[];
  readonly #lateFile: SideFile | undefined;
  #late = 0;

  constructor(options: EventOptions, context: OperatorContext, targetFor: (clock: Clock) => Target) {
    const { state, isJob, isDry } = context;
    this.#options = options;
    this.#context = context;
    this.#clock = new Clock(options.clock, state, isJob);
    this.#target = targetFor(this.#clock);
    this.#rows = state.table("row", asJson(), (id) => this.#rows.delete(id));
    this.#keyless = state.single("keyless", asJson(), []);
    this.#lateFile = options.lateFile === undefined || isDry ? undefined : new SideFile(options.lateFile, "--late");
  }

  takeQuickly(block: Buffer, start: number, end: number): boolean {
    const { quick, firstBy, firstOther, timeAt } = this.#options.slots;
    if (quick === undefined || !quick.scanner.scan(quick.input.load(block), start, end)) return false;
    const { scanner, input, registers } = quick;
    const hasMeta = scanner.meta.kind === OBJECT;
    const isKeyed = hasMeta && scanner.key.kind === OBJECT && !this.#options.isAppendOnly;
    if (removes(scanner.op) || (scanner.op === "upsert" && !isKeyed) || !quick.run(0, firstBy)) return false;
    const isRejected = firstBy > 0 && registers[0].kind <= FALSE;
    if (isRejected && !isKeyed) return true;
    if (!isRejected && !quick.run(firstBy)) return false;
    const table = hasMeta ? ((scanner.table.value(input) as string | null) ?? undefined) : undefined;
    const partition =
      hasMeta && timeAt !== undefined ? partitionOf(scanner.topic.value(input), scanner.partition.value(input)) : "";
    try {
      if (!isKeyed && this.#target.addQuickly) {
        const time = timeAt === undefined ? 0 : this.#clock.read(registers[timeAt].get());
        const group = quickGroup(registers, firstBy, timeAt ?? firstOther);
        if (
          group !== undefined &&
          !this.#target.isLate(time) &&
          this.#target.addQuickly(group, time, registers, firstOther)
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

  #changeFrom(registers: readonly Register[] | undefined, about: About, line: Buffer): void {
    const values = registers?.map((register) => (register.kind === NULL ? [] : [register.get()]));
    this.#change(about, () => values, line);
  }

  take(change: Change, line: Buffer): Promise<void> | undefined {
    const { op, table, key, members } = change.meta;
    const { isAppendOnly, slots } = this.#options;
    if (isAppendOnly && (removes(op) || op === "truncate")) throw removalRefused(op);
    if (op === "truncate") return this.#truncate(table);
    if (key === undefined && (op === "upsert" || (change.meta.partial && !isAppendOnly))) throw keyMissing(op);
    const id = key === undefined || isAppendOnly ? undefined : rowId(table, key);
    const partition = partitionOf(members?.get("topic") ?? null, members?.get("partition") ?? null);
    this.#change({ op, id, table, partition }, (old) => slots.of(change, old), line);
    return undefined;
  }

  see(checkpoint: Checkpoint): void {
    this.#clock.see(checkpoint);
  }

  async settle(): Promise<void> {
    this.#clock.tick();
    await this.#target.advance();
  }

  emit(): void {
    this.#target.emit();
    this.#lateFile?.sync();
  }

  async finish(): Promise<void> {
    const { isJob, state, rest } = this.#context;
    if (isJob && !this.#options.isFinal) return;
    await this.#target.closeAll();
    if (!isJob || this.#options.slots.timeAt !== undefined) return;
    for await (const ids of state.keys(this.#rows)) {
      for (const id of ids) this.#rows.delete(id);
      await rest();
    }
  }

  close(): void {
    const { lateFile } = this.#options;
    this.#lateFile?.close();
    if (this.#late > 0)
      this.#context.warn(
        `left out ${this.#late} late row${this.#late === 1 ? "" : "s"}${lateFile ? `, kept in ${lateFile}` : ""}`,
      );
  }

  /** A keyed row first takes back what it added last, whatever the change says that was. So a repeat changes nothing. */
  #change(
    { op, id, table, partition }: About,
    valuesOf: (old: Values | undefined) => Values | undefined,
    line: Buffer,
  ): void {
    const target = this.#target;
    const remembered = id === undefined ? undefined : this.#rows.get(id);
    const values = removes(op) && id !== undefined ? undefined : valuesOf(remembered?.[1]);
    const given = values && this.#entryOf(values, removes(op) ? 0 : this.#context.state.next());
    const [old, added] =
      removes(op) && id === undefined
        ? [given, undefined]
        : [remembered && this.#entryOf(remembered[1], remembered[0]), given];
    const isOldLate = old !== undefined && target.isLate(old.time);
    const isAddedLate = added !== undefined && target.isLate(added.time);
    if (old !== undefined && id === undefined && !isOldLate) target.check(old, -1);
    if (added !== undefined) target.check(added, 1);
    if (isOldLate || isAddedLate) this.#noteLate(line);
    // A row that is in a closed result stays there, and must not count twice.
    if (isOldLate && id !== undefined) return;
    if (old !== undefined && !isOldLate) target.apply(old, -1);
    if (added !== undefined && values !== undefined && !isAddedLate) {
      target.apply(added, 1);
      if (id !== undefined) this.#rows.put(id, [added.seq, values]);
      this.#noteAdded(id, table, partition, added.time);
    } else if (remembered !== undefined && id !== undefined) this.#rows.delete(id);
  }

  #noteAdded(id: string | undefined, table: string | undefined, partition: string, time: number): void {
    if (id === undefined && !this.#keyless.includes(table ?? "")) this.#keyless.push(table ?? "");
    if (this.#options.slots.timeAt !== undefined) this.#clock.note(partition, time);
  }

  #entryOf(values: Values, seq: number): Entry {
    const { firstBy, firstOther, timeAt } = this.#options.slots;
    const by = values.slice(firstBy, timeAt ?? firstOther).map(([value = null]) => value);
    const time = timeAt === undefined ? 0 : this.#clock.read(values[timeAt][0] ?? null);
    return {
      group: by.map(canonical).join(),
      spelled: by.map(stringify).join(),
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
    const { state, rest } = this.#context;
    if (this.#keyless.includes(table ?? ""))
      throw new BadRecord(
        `the rows of ${quote(table ?? "the table")} had no key, so a truncate cannot take them back; give cdc-read the key's columns with --key`,
      );
    for await (const ids of state.keys(this.#rows, rowIdPrefix(table))) {
      for (const id of ids) {
        const [seq, values] = this.#rows.get(id) ?? [];
        const old = values && this.#entryOf(values, Number(seq));
        if (old !== undefined && !this.#target.isLate(old.time)) this.#target.apply(old, -1);
        this.#rows.delete(id);
      }
      await rest();
    }
  }
}

function partitionOf(topic: Json, partition: Json): string {
  return partition === null ? "" : `${textOf(topic)}/${textOf(partition)}`;
}

/** Undefined unless each value is spelled as its canonical JSON. */
function quickGroup(registers: readonly Register[], first: number, end: number): string | undefined {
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
