import { BadRecord, quote } from "@cdc/base";
import { type Json, type JsonObject, JsonSyntaxError, parse } from "@cdc/values";
import { type Context, type Decoded, member } from "./change.ts";
import { fromExtended } from "./extended.ts";
import { keyOf, namesNoRow } from "./keys.ts";

const FULL_DOCUMENTS = "set the connector's capture.mode to change_streams_update_full";

function documentIn(container: Json | undefined, name: string): JsonObject | undefined {
  const given = member(container, name) ?? null;
  if (given === null) return undefined;
  const document = fromExtended(typeof given === "string" ? parse(given) : given);
  if (!(document instanceof Map)) throw new BadRecord(`${name} holds no document`);
  return document;
}

/** The `_id` in a Kafka key, which holds it as JSON text. */
export function documentId(id: Json): Json {
  try {
    return fromExtended(typeof id === "string" ? parse(id) : id);
  } catch (thrown) {
    if (thrown instanceof JsonSyntaxError) return id;
    throw thrown;
  }
}

/** The fields that an update sets, with those that it removes as null. */
function changedFields(envelope: JsonObject, patch: JsonObject | undefined): JsonObject {
  const description = envelope.get("updateDescription") ?? null;
  const set = patch ? documentIn(patch, "$set") : documentIn(description, "updatedFields");
  const removed = patch
    ? [...(documentIn(patch, "$unset")?.keys() ?? [])]
    : (member(description, "removedFields") ?? []);
  const truncated = member(description, "truncatedArrays") ?? [];
  if (
    !Array.isArray(removed) ||
    !Array.isArray(truncated) ||
    truncated.length > 0 ||
    (set === undefined && removed.length === 0)
  ) {
    throw new BadRecord(`this update carries no document, and no whole fields either; ${FULL_DOCUMENTS}`);
  }
  const fields = new Map([...(set ?? []), ...removed.map((name): [string, Json] => [String(name), null])]);
  const nested = [...fields.keys()].find((name) => name.includes("."));
  if (nested !== undefined)
    throw new BadRecord(`this update carries only ${quote(nested)}, a part of a field; ${FULL_DOCUMENTS}`);
  return fields;
}

/**
 * An update is always an upsert. Its `after` is looked up later and may be newer than the event, so the next event's
 * `before` need not be the row that went downstream.
 */
export function decodeMongo(envelope: JsonObject, op: string, context: Context): Decoded[] {
  const { topicState } = context;
  topicState.ids = "text";
  const patch = documentIn(envelope, "patch");
  const replacement = patch && ![...patch.keys()].some((name) => name.startsWith("$")) ? patch : undefined;
  const document = op === "d" ? documentIn(envelope, "before") : (documentIn(envelope, "after") ?? replacement);
  const keyId = context.key?.get("id");
  const id =
    (document ?? documentIn(envelope, "filter") ?? documentIn(envelope, "before"))?.get("_id") ??
    (keyId === undefined ? undefined : documentId(keyId));
  const idOnly = id === undefined ? undefined : new Map([["_id", id]]);
  const keyed = (row: JsonObject): { row: JsonObject; key?: JsonObject } => ({
    row,
    key: keyOf(row, { ...context, key: idOnly }),
  });
  if (document !== undefined && op !== "d") {
    if (op === "u") topicState.looksUp = true;
    return [{ op: op === "u" ? "upsert" : "insert", ...keyed(document) }];
  }
  if (op === "u" && topicState.looksUp) return [];
  if (idOnly === undefined)
    throw op === "d" ? namesNoRow() : new BadRecord(`this change has no document and no key; ${FULL_DOCUMENTS}`);
  if (op === "d") return [{ op: "delete", partial: true, ...keyed(document ?? idOnly) }];
  return [{ op: "upsert", partial: true, ...keyed(new Map([...idOnly, ...changedFields(envelope, patch)])) }];
}
