import type { Op } from "@cdc/lines";
import type { Json, JsonObject } from "@cdc/values";

/** One line to write. */
export interface Decoded {
  readonly op: Op;
  readonly row: Json;
  readonly table?: string;
  readonly key?: JsonObject;
  readonly partial?: boolean;
  /** When the source database made the change. */
  readonly ts?: Json;
  /** The types of the table's columns, where the message says them. */
  readonly types?: JsonObject;
  /** The `_cdc` of a message that is a change line already. */
  readonly members?: JsonObject;
}

/**
 * What earlier messages of a topic have shown, which a tombstone or a bare update does not repeat. It is stored as
 * JSON, so the names of its members must not change.
 */
export interface TopicState {
  table?: string;
  /** Keys say `id` where rows say `_id`. MongoDB's envelopes hold it as JSON text. */
  ids?: "text" | "value";
  /** MongoDB's updates carry the document, so one without it is of a document that is gone. */
  looksUp?: boolean;
  /**
   * The key columns of each table, for formats in which only a control record names them. A table without a key has
   * none.
   */
  keys?: Record<string, string[]>;
  /** For each column, whether `--types` has met a decimal comma, or a point that may also separate thousands. */
  marks?: Record<string, "comma" | "unsure">;
}

/** What is known about a message besides its value. */
export interface Context {
  /** The Kafka key, if it is an object. */
  readonly key: JsonObject | undefined;
  /** The columns that `--key` names. It is empty without that flag. */
  readonly keyColumns: readonly string[];
  readonly topicState: TopicState;
}

export function member(object: Json | undefined, name: string): Json | undefined {
  return object instanceof Map ? object.get(name) : undefined;
}

export function textMember(object: Json | undefined, name: string): string | undefined {
  const value = member(object, name);
  return typeof value === "string" ? value : undefined;
}
