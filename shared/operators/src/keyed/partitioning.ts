// Where copies share a job, each partition has state of its own. That is right only if rows that must meet share a partition.
import { CdcError, quote, UsageError } from "@cdc/base";
import { murmur2 } from "@cdc/kafka";
import { OBJECT } from "@cdc/kernel";
import { type Begin, type Change, type Field, LineScanner, placeOf, valueIn, valueInScanned } from "@cdc/lines";
import { BLOCK, canonical, type Json, stringifyText, textOf } from "@cdc/values";

const OR_ONE = "or run one copy, with cdc-read --copies one";

/** Which of a stage's rows must meet. */
export interface Meeting {
  /** The fields that the topic must be partitioned by, from those that the user named. It throws if they will not do. */
  keyFrom(named: readonly Field[]): readonly Field[];
  /** Whether a keyed row takes the place of the last one with its key. */
  readonly followsKeys: boolean;
  /** Where the key must equal other values of the row: those, or undefined if the row does not count. */
  valuesOf?(change: Change): readonly Json[] | undefined;
}

export function unpartitioned(problem: string, key: string): UsageError {
  return new UsageError(
    `copies share this job, and ${problem}; first send the rows through a topic with cdc-load kafka --format lines --key ${key}, ${OR_ONE}`,
  );
}

/** For a stage whose rows meet if they agree in these fields, which `flag` names. */
export function meetingBy(fields: readonly Field[], flag: string, followsKeys: boolean): Meeting {
  return {
    followsKeys,
    keyFrom(named) {
      if (fields.length === 0)
        throw new UsageError(
          `copies share this job, and without ${flag} each would see only some of the rows; add ${flag}, ${OR_ONE}`,
        );
      const other = named.find(({ path }) => !fields.some((field) => String(field.path) === String(path)));
      if (other !== undefined)
        throw new UsageError(`--partitioned-by names ${quote(other.name)}, which is not in ${flag}`);
      return named.length > 0 ? named : fields;
    },
  };
}

/** Finds each row's partition, and checks that it is the one that Kafka's usual hash gives the row's key. */
export class Partitioning {
  readonly key: readonly Field[];
  readonly #meeting: Meeting | undefined;
  readonly #scanner = new LineScanner();
  #topic = "";
  #count = 0;

  /** Without `meeting`, a row needs only the earlier changes of itself, which every topic of changes keeps together. */
  constructor(meeting: Meeting | undefined, partitionedBy: readonly Field[]) {
    this.#meeting = meeting;
    this.key = meeting?.keyFrom(partitionedBy) ?? [];
  }

  /** What the state's meaning depends on. */
  get shape(): Readonly<Record<string, string>> {
    if (this.#meeting === undefined) return {};
    return { "--partitioned-by": this.#names, "the topic's number of partitions": String(this.#count) };
  }

  see({ partitionCounts: partitions = new Map() }: Begin): void {
    if (partitions.size > 1 && this.#meeting !== undefined)
      throw unpartitioned("its rows come from several topics", this.#names);
    for (const [topic, count] of partitions) {
      this.#topic = topic;
      this.#count = count;
    }
  }

  /** Undefined leaves the line to `shareOf`. */
  shareOfLine(block: Buffer, start: number, end: number): string | undefined {
    const scanner = this.#scanner;
    const input = BLOCK.load(block);
    if (this.#meeting === undefined || this.#meeting.valuesOf || !scanner.scan(input, start, end)) return undefined;
    if (scanner.meta.kind !== OBJECT || (scanner.op === "upsert" && this.#meeting.followsKeys)) return undefined;
    const partition = this.#partitionOf(this.key.map((field) => valueInScanned(input, scanner, field)));
    return scanner.partition.value(input) === partition ? `${this.#topic}/${partition}` : undefined;
  }

  shareOf(change: Change): string {
    const { op, key, members } = change.meta;
    const topic = members?.get("topic");
    const partition = members?.get("partition");
    if (topic === undefined || partition === undefined)
      throw new UsageError(
        `copies share this job, and a row does not say which partition it is from; let every stage keep _cdc, ${OR_ONE}`,
      );
    const share = `${textOf(topic)}/${textOf(partition)}`;
    if (this.#meeting === undefined) return share;
    const place = placeOf(members) ?? share;
    if (op === "truncate")
      throw new CdcError(
        `copies share this job, and a truncate reaches only one partition (${place}); filter it out, ${OR_ONE}`,
      );
    const values = this.key.map((field) => valueIn(change.row, field) ?? (key && valueIn(key, field)) ?? null);
    const others = this.#meeting.valuesOf?.(change) ?? values;
    if (this.#partitionOf(values) !== partition || canonical([...others]) !== canonical(values))
      throw unpartitioned(`the rows are not partitioned by ${this.#names} (${place})`, this.#names);
    // Its old image may lie in another partition, which would never hear of this.
    if (
      op === "upsert" &&
      this.#meeting.followsKeys &&
      key &&
      this.key.some((field) => valueIn(key, field) === undefined)
    )
      throw new UsageError(
        `copies share this job, and an upsert may have moved its row from another ${this.#names} (${place}); make the source send old rows, with REPLICA IDENTITY FULL say, ${OR_ONE}`,
      );
    return share;
  }

  get #names(): string {
    return this.key.map(({ name }) => name).join();
  }

  #partitionOf(values: readonly Json[]): number {
    const key = Buffer.from(`{${this.key.map(({ name }, at) => `${stringifyText(name)}:${canonical(values[at])}`)}}`);
    return murmur2(key, 0, key.length) % this.#count;
  }
}
