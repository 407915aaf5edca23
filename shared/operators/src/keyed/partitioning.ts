// Where workers share a job, each partition has its own state. That is right only if the rows of a group are in one partition.
import { CdcError, quote, UsageError } from "@cdc/base";
import { murmur2 } from "@cdc/kafka";
import { OBJECT } from "@cdc/kernel";
import { type Begin, type Change, type Field, LineScanner, placeOf, valueIn, valueInScanned } from "@cdc/lines";
import { BLOCK, canonical, type Json, stringifyText, textOf } from "@cdc/values";

const OR_ONE = "or run one worker, with cdc-read --copies one";

/** Says which of a stage's rows must be in the same partition. */
export interface PartitionKey {
  /**
   * Chooses the fields that the topic must be partitioned by, given those that the user named. It throws if those are
   * wrong.
   */
  keyFrom(named: readonly Field[]): readonly Field[];
  /** Whether a keyed row takes the place of the last one with its key. */
  readonly followsKeys: boolean;
  /**
   * For a stage that needs the key to equal other values of the row, it gives those, or undefined if the row does not
   * count.
   */
  valuesOf?(change: Change): readonly Json[] | undefined;
}

export function unpartitioned(problem: string, key: string): UsageError {
  return new UsageError(
    `workers share this job, and ${problem}; first send the rows through a topic with cdc-load kafka --format lines --key ${key}, ${OR_ONE}`,
  );
}

/** The partition key of a stage that groups rows by these fields. `flag` is the flag that names them. */
export function partitionKeyOf(fields: readonly Field[], flag: string, followsKeys: boolean): PartitionKey {
  return {
    followsKeys,
    keyFrom(named) {
      if (fields.length === 0)
        throw new UsageError(
          `workers share this job, and without ${flag} each would see only some of the rows; add ${flag}, ${OR_ONE}`,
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
  readonly #partitionKey: PartitionKey | undefined;
  readonly #scanner = new LineScanner();
  #topic = "";
  #count = 0;

  /**
   * Without `partitionKey`, a row needs only the earlier changes of itself, which every topic of changes keeps
   * together.
   */
  constructor(partitionKey: PartitionKey | undefined, partitionedBy: readonly Field[]) {
    this.#partitionKey = partitionKey;
    this.key = partitionKey?.keyFrom(partitionedBy) ?? [];
  }

  /** The part of the state's shape that comes from the partitioning. */
  get shape(): Readonly<Record<string, string>> {
    if (this.#partitionKey === undefined) return {};
    return { "--partitioned-by": this.#names, "the topic's number of partitions": String(this.#count) };
  }

  onBegin({ partitionCounts: partitions = new Map() }: Begin): void {
    if (partitions.size > 1 && this.#partitionKey !== undefined)
      throw unpartitioned("its rows come from several topics", this.#names);
    for (const [topic, count] of partitions) {
      this.#topic = topic;
      this.#count = count;
    }
  }

  /** Names the line's partition on the fast path. If it returns undefined, use `nameOf`. */
  nameOfLine(block: Buffer, start: number, end: number): string | undefined {
    const scanner = this.#scanner;
    const input = BLOCK.load(block);
    if (this.#partitionKey === undefined || this.#partitionKey.valuesOf || !scanner.scan(input, start, end))
      return undefined;
    if (scanner.meta.kind !== OBJECT || (scanner.op === "upsert" && this.#partitionKey.followsKeys)) return undefined;
    const partition = this.#partitionOf(this.key.map((field) => valueInScanned(input, scanner, field)));
    return scanner.partition.value(input) === partition ? `${this.#topic}/${partition}` : undefined;
  }

  nameOf(change: Change): string {
    const { op, key, members } = change.meta;
    const topic = members?.get("topic");
    const partition = members?.get("partition");
    if (topic === undefined || partition === undefined)
      throw new UsageError(
        `workers share this job, and a row does not say which partition it is from; let every stage keep _cdc, ${OR_ONE}`,
      );
    const name = `${textOf(topic)}/${textOf(partition)}`;
    if (this.#partitionKey === undefined) return name;
    const place = placeOf(members) ?? name;
    if (op === "truncate")
      throw new CdcError(
        `workers share this job, and a truncate reaches only one partition (${place}); filter it out, ${OR_ONE}`,
      );
    const values = this.key.map((field) => valueIn(change.row, field) ?? (key && valueIn(key, field)) ?? null);
    const others = this.#partitionKey.valuesOf?.(change) ?? values;
    if (this.#partitionOf(values) !== partition || canonical([...others]) !== canonical(values))
      throw unpartitioned(`the rows are not partitioned by ${this.#names} (${place})`, this.#names);
    // The row's old image may be in another partition, whose state would never see this change.
    if (
      op === "upsert" &&
      this.#partitionKey.followsKeys &&
      key &&
      this.key.some((field) => valueIn(key, field) === undefined)
    )
      throw new UsageError(
        `workers share this job, and an upsert may have moved its row from another ${this.#names} (${place}); make the source send old rows, with REPLICA IDENTITY FULL say, ${OR_ONE}`,
      );
    return name;
  }

  get #names(): string {
    return this.key.map(({ name }) => name).join();
  }

  #partitionOf(values: readonly Json[]): number {
    const key = Buffer.from(`{${this.key.map(({ name }, at) => `${stringifyText(name)}:${canonical(values[at])}`)}}`);
    return murmur2(key, 0, key.length) % this.#count;
  }
}
