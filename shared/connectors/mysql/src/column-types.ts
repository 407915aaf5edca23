import { type ColumnType, integerType } from "@cdc/schema";

export const MYSQL_INTEGERS = new Map(Object.entries({ tinyint: 8, smallint: 16, mediumint: 24, int: 32, bigint: 64 }));
const LOB_BYTES = new Map(
  Object.entries({ tiny: 2 ** 8 - 1, "": 2 ** 16 - 1, medium: 2 ** 24 - 1, long: 2 ** 32 - 1 }),
);

/** `name` is a COLUMN_TYPE, such as `int(10) unsigned`. */
export function mysqlType(name: string): ColumnType {
  const [, base = "", inner] = /^(\w+)(?:\((.*)\))?/s.exec(name) ?? [];
  const [size, scale = 0] = (inner ?? "0").split(",").map(Number);
  const bits = MYSQL_INTEGERS.get(base);
  if (bits !== undefined) return integerType(bits, !name.includes("unsigned"));
  const [, lob, lobKind] = /^(\w*)(text|blob)$/.exec(base) ?? [];
  if (lobKind !== undefined) return { kind: lobKind === "text" ? "text" : "bytes", maxBytes: LOB_BYTES.get(lob) };
  switch (base) {
    case "float":
    case "double":
    case "decimal":
      // FLOAT(M,D) rounds to its places, as a decimal does.
      if (inner !== undefined) return { kind: "decimal", precision: size, scale };
      return { kind: "float", bits: base === "float" ? 32 : 64 };
    case "bit":
      return integerType(size, false);
    case "year":
      return { kind: "integer", min: 1901n, max: 2155n };
    case "char":
    case "varchar":
      return { kind: "text", maxCharacters: size, trims: base === "char" };
    case "enum": {
      const choices = [...inner.matchAll(/'((?:[^']|'')*)'/gs)];
      return { kind: "text", choices: choices.map(([, text]) => text.replace(/''|\\\\/g, (pair) => pair[0])) };
    }
    case "set":
    case "uuid":
    case "inet4":
    case "inet6":
      return { kind: "text" };
    case "binary":
    case "varbinary":
      return { kind: "bytes", maxBytes: size, pads: base === "binary" };
    case "date":
      return { kind: "date" };
    case "time":
    case "datetime":
      return { kind: base, places: size };
    case "timestamp":
      return { kind: "instant", places: size };
    case "json":
      return { kind: "json", binary: true };
    default:
      return { kind: "unsupported" };
  }
}
