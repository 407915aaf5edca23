import type { Habits } from "./change.ts";
import type { Message, Origin, Positions } from "./message.ts";

/**
 * What decoding a message needs to know of earlier ones. A job stores it among its positions, so that a run that
 * resumes gives the same lines as one that never stopped.
 */
export class Memory {
  readonly #stored: Map<string, string>;
  readonly #habits = new Map<string, Habits>();
  #changed = new Map<string, string | null>();

  constructor(positions: Positions = new Map()) {
    this.#stored = new Map(positions);
  }

  /** Takes what other copies of the job have noted about their partitions, and gives the positions back. */
  takeOver(positions: Positions): Positions {
    for (const [name, value] of positions)
      if (!this.#habits.has(name.replace(/^habits\//, ""))) this.#stored.set(name, value);
    return positions;
  }

  /** The caller may change them. */
  habitsOf(origin: Origin): Habits {
    const topic = origin.kind === "kafka" ? origin.topic : "";
    let habits = this.#habits.get(topic);
    if (habits === undefined) {
      habits = JSON.parse(this.#stored.get(`habits/${topic}`) ?? "{}") as Habits;
      this.#habits.set(topic, habits);
    }
    return habits;
  }

  /** Notes that the message deleted its key. Debezium sends the tombstone at the next offset. */
  noteDelete(message: Message): void {
    if (message.keyStart >= 0) this.#set(deleteName(message), `${message.offset + 1} ${keyText(message)}`);
  }

  /** Whether the message before this tombstone deleted its key already. */
  repeatsDelete(message: Message): boolean {
    return this.#stored.get(deleteName(message)) === `${message.offset} ${keyText(message)}`;
  }

  /** The positions that changed since the last call. */
  takeChanges(): Map<string, string | null> {
    for (const [topic, habits] of this.#habits) this.#set(`habits/${topic}`, JSON.stringify(habits), "{}");
    const changed = this.#changed;
    this.#changed = new Map();
    return changed;
  }

  #set(name: string, value: string, absent?: string): void {
    if ((this.#stored.get(name) ?? absent) === value) return;
    this.#stored.set(name, value);
    this.#changed.set(name, value);
  }
}

function deleteName({ origin }: Message): string {
  return origin.kind === "kafka" ? `deleted/${origin.topic}/${origin.partition}` : "deleted";
}

/** A wrapped key starts with its long schema, so its end is the part that tells keys apart. */
function keyText({ bytes, keyStart, keyEnd }: Message): string {
  return bytes.toString("base64", Math.max(keyStart, keyEnd - 96), keyEnd);
}
