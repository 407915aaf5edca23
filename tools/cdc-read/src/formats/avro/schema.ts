// An Avro schema, as a reader of its values and as the Connect schema that says what they mean.
import { BadRecord, quote } from "@cdc/base";
import { fromBigInt, type Json, type JsonObject, shortestFloat } from "@cdc/values";
import { member, textMember } from "../change.ts";
import type { Datum } from "./datum.ts";

export interface AvroType {
  read(datum: Datum): Json;
  readonly connect: JsonObject;
}

const CONNECT = "org.apache.kafka.connect.data.";
const TIME = "io.debezium.time.";
const LOGICAL = new Map([
  ["decimal", `${CONNECT}Decimal`],
  ["date", `${CONNECT}Date`],
  ["time-millis", `${CONNECT}Time`],
  ["time-micros", `${TIME}MicroTime`],
  ["timestamp-millis", "avro.timestamp-millis"],
  ["timestamp-micros", "avro.timestamp-micros"],
  ["timestamp-nanos", "avro.timestamp-nanos"],
  ["local-timestamp-millis", `${TIME}Timestamp`],
  ["local-timestamp-micros", `${TIME}MicroTimestamp`],
  ["local-timestamp-nanos", `${TIME}NanoTimestamp`],
]);

const float = (value: number): Json => (Number.isFinite(value) ? value : String(value));
const PRIMITIVES = new Map<string, [connect: string, read: AvroType["read"]]>([
  ["null", ["null", () => null]],
  ["boolean", ["boolean", (datum) => datum.take(1)[0] !== 0]],
  ["int", ["int32", (datum) => fromBigInt(datum.long())]],
  ["long", ["int64", (datum) => fromBigInt(datum.long())]],
  ["float", ["float32", (datum) => float(shortestFloat(datum.take(4).readFloatLE()))]],
  ["double", ["float64", (datum) => float(datum.take(8).readDoubleLE())]],
  ["bytes", ["bytes", (datum) => datum.take(datum.count()).toString("base64")]],
  ["string", ["string", (datum) => datum.text()]],
]);

function object(members: Readonly<Record<string, Json>>): JsonObject {
  return new Map(Object.entries(members));
}

function listIn(schema: Json, name: string): Json[] {
  const list = member(schema, name);
  if (!Array.isArray(list)) throw new BadRecord(`an Avro ${textMember(schema, "type")} lacks its ${name}`);
  return list;
}

function pick<T>(choices: readonly T[], datum: Datum): T {
  const choice = choices[datum.count()];
  if (choice === undefined) throw datum.mismatch();
  return choice;
}

/** What a converter of Connect noted in the schema comes before Avro's own logical type. */
function annotated(schema: Json, { read, connect }: AvroType): AvroType {
  const name = textMember(schema, "connect.name") ?? LOGICAL.get(textMember(schema, "logicalType") ?? "");
  const precision = member(schema, "precision");
  const own = object({
    scale: String(member(schema, "scale") ?? 0),
    ...(precision === undefined ? {} : { "connect.decimal.precision": String(precision) }),
  });
  const type = textMember(schema, "connect.type");
  if (type !== undefined) connect.set("type", type);
  if (name !== undefined) connect.set("name", name).set("parameters", member(schema, "connect.parameters") ?? own);
  return { read, connect };
}

/** Compiles schemas that may name each other's types. */
export class AvroCompiler {
  readonly #named = new Map<string, AvroType>();

  compile(schema: Json | undefined, namespace = ""): AvroType {
    if (Array.isArray(schema)) return this.#union(schema.map((branch) => this.compile(branch, namespace)));
    if (schema instanceof Map) return annotated(schema, this.#complex(schema, namespace));
    const primitive = PRIMITIVES.get(String(schema));
    if (primitive !== undefined) return { read: primitive[1], connect: object({ type: primitive[0] }) };
    const found = this.#named.get(`${namespace}.${schema}`) ?? this.#named.get(String(schema));
    if (found === undefined) throw new BadRecord(`the Avro schema has no type ${quote(String(schema))}`);
    // A record that holds itself is not finished yet, so its reader is looked up late.
    return { read: (datum) => found.read(datum), connect: new Map(found.connect) };
  }

  /** A value of one of several types stays as Avro has it. */
  #union(branches: readonly AvroType[]): AvroType {
    const [only, ...others] = branches.filter(({ connect }) => connect.get("type") !== "null");
    const connect = only === undefined || others.length > 0 ? new Map() : only.connect;
    return { read: (datum) => pick(branches, datum).read(datum), connect };
  }

  #complex(schema: JsonObject, outer: string): AvroType {
    const type = schema.get("type");
    if (type === "array" || type === "map") {
      const { read, connect } = this.compile(schema.get(type === "map" ? "values" : "items"), outer);
      if (type === "array")
        return { read: (datum) => datum.items(() => read(datum)), connect: object({ type, items: connect }) };
      return {
        read: (datum) => new Map(datum.items(() => [datum.text(), read(datum)] as const)),
        connect: object({ type, values: connect }),
      };
    }
    if (type !== "record" && type !== "error" && type !== "enum" && type !== "fixed") return this.compile(type, outer);
    const given = textMember(schema, "name") ?? "";
    const space = textMember(schema, "namespace") ?? outer;
    const name = given.includes(".") || space === "" ? given : `${space}.${given}`;
    const named: { read: AvroType["read"]; connect: JsonObject } = { read: () => null, connect: new Map() };
    this.#named.set(name, named);
    if (type === "fixed") {
      named.read = (datum) => datum.take(Number(schema.get("size"))).toString("base64");
      named.connect.set("type", "bytes");
    } else if (type === "enum") {
      const symbols = listIn(schema, "symbols");
      named.read = (datum) => pick(symbols, datum);
      named.connect.set("type", "string");
    } else {
      const inner = name.replace(/\.?[^.]*$/, "");
      const fields = listIn(schema, "fields").map(
        (field) => [textMember(field, "name") ?? "", this.compile(member(field, "type"), inner)] as const,
      );
      named.read = (datum) => datum.nested(() => new Map(fields.map(([field, { read }]) => [field, read(datum)])));
      const described = fields.map(([field, { connect }]) => new Map(connect).set("field", field));
      named.connect.set("type", "struct").set("name", name).set("fields", described);
    }
    return named;
  }
}
