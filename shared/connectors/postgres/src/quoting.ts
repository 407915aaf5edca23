import type { TableName } from "@cdc/sql";

export function identifier(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

export function literal(text: string): string {
  return `E'${text.replace(/['\\]/g, "$&$&")}'`;
}

export function quotedName({ schema, bare }: TableName): string {
  return `${identifier(schema)}.${identifier(bare)}`;
}
