import { POSTGRES_TEXT, postgresType } from "@cdc/postgres";
import { bitsFor, type ColumnType, withInfinities } from "@cdc/schema";
import type { Column } from "../../table/schema.ts";

const CONSTANT = /^(?:'((?:[^']|'')*)'(?:::[\w ".]+)?|(-?\d+(?:\.\d+)?|true|false))$/s;

/** Gives the base type of a domain, `composite`, or undefined for any other type. */
export type Resolver = (name: string) => Promise<string | undefined>;

/** The server reads a type that we do not know from text, or refuses to. */
export async function typeNamed(name: string, resolve: Resolver): Promise<ColumnType> {
  if (name.endsWith("[]")) return { kind: "array", element: await typeNamed(name.slice(0, -2), resolve), braces: true };
  const known = postgresType(name);
  if (known !== undefined) return withInfinities(known);
  const base = await resolve(name);
  return base === undefined ? POSTGRES_TEXT : base === "composite" ? { kind: "unsupported" } : typeNamed(base, resolve);
}

export function defaultOf(expression: unknown): Column["default"] {
  if (typeof expression !== "string" || /^NULL(::|$)/.test(expression)) return undefined;
  const match = CONSTANT.exec(expression);
  return match === null ? { kind: "server" } : { kind: "text", text: match[2] ?? match[1].replaceAll("''", "'") };
}

function nameFor(type: ColumnType): string {
  switch (type.kind) {
    case "integer":
      return { 8: "smallint", 16: "smallint", 32: "integer", 64: "bigint" }[bitsFor(type)] ?? "numeric(38,0)";
    case "decimal":
      return `numeric(${type.precision},${type.scale})`;
    case "float":
      return type.bits === 32 ? "real" : "double precision";
    case "text":
      return type.maxCharacters === undefined ? "text" : `character varying(${type.maxCharacters})`;
    case "datetime":
      return "timestamp without time zone";
    case "instant":
      return "timestamp with time zone";
    default:
      return { boolean: "boolean", date: "date", json: "jsonb", bytes: "bytea" }[type.kind as string] ?? "text";
  }
}

export function typeFor(wanted: ColumnType): Pick<Column, "type" | "typeName"> {
  const typeName = nameFor(wanted);
  return { typeName, type: postgresType(typeName) ?? POSTGRES_TEXT };
}

/** Hologres keeps an instant in milliseconds, though its catalog names PostgreSQL's type. */
export function inHologres(type: ColumnType): ColumnType {
  if (type.kind === "array") return { ...type, element: inHologres(type.element) };
  return type.kind === "instant" ? { ...type, places: Math.min(type.places, 3) } : type;
}
