import type { TopicState } from "./change.ts";
import type { Message, Origin, Positions } from "./message.ts";

/** The stored name of a `TopicState` is this and the topic. */
const TOPIC_PREFIX = "habits/";

/**
 * What decoding a message needs to know of earlier ones. A job stores it among its positions, so that a run that
 * resumes gives the same lines as one that never stopped.
 */
export class DecoderState {
  readonly #stored: Map<string, string>;
  readonly #topics = new Map<string, TopicState>();
  #changed = new Map<string, string | null>();

  constructor(positions: Positions = new Map()) {
    this.#stored = new Map(positions);
  }

  /** Adopts what other workers have stored about their partitions. What this worker knows of a topic is kept. */
  restore(positions: Positions): void {
    for (const [name, value] of positions) {
      const isKnownTopic = name.startsWith(TOPIC_PREFIX) && this.#topics.has(name.slice(TOPIC_PREFIX.length));
      if (!isKnownTopic) this.#stored.set(name, value);
    }
  }

  /** The caller may change the result, and the change is stored with the next checkpoint. */
  topicStateOf(origin: Origin): TopicState {
    const topic = origin.kind === "kafka" ? origin.topic : "";
    let topicState = this.#topics.get(topic);
    if (topicState === undefined) {
      topicState = JSON.parse(this.#stored.get(TOPIC_PREFIX + topic) ?? "{}") as TopicState;
      this.#topics.set(topic, topicState);
    }
    return topicState;
  }

  /** Records that the message deleted its key. Debezium sends the tombstone at the next offset. */
  recordDelete(message: Message): void {
    if (message.keyStart >= 0) this.#set(deleteName(message), `${message.offset + 1} ${keyText(message)}`);
  }

  /** Whether the message before this tombstone deleted its key already. */
  repeatsDelete(message: Message): boolean {
    return this.#stored.get(deleteName(message)) === `${message.offset} ${keyText(message)}`;
  }

  /** The positions that changed since the last call. */
  takeChangedPositions(): Map<string, string | null> {
    for (const [topic, topicState] of this.#topics) this.#set(TOPIC_PREFIX + topic, JSON.stringify(topicState), "{}");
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
