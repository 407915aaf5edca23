// The quick twin of convert.ts. A writer gives false for what it is not sure of, and the value goes the general way.
import { type Cell, FALSE, Fixed, type Input, LOOSE, NULL, NUMBER, type Output, STRING, TRUE } from "@cdc/json";
import { inRange, TimeSlot, writeTime } from "@cdc/time";
import type { Spelling } from "./convert.ts";
import type { Column, ColumnType } from "./schema.ts";

export type CellWriter = (input: Input, cell: Cell, out: Output) => boolean;

const number = new Fixed();
const time = new TimeSlot();

function readNumber(input: Input, { kind, start, end }: Cell): boolean {
  return kind === NUMBER ? number.read(input, start, end) : kind === STRING && number.read(input, start + 1, end - 1);
}

function copy(input: Input, { start, end }: Cell, out: Output): true {
  out.copy(input, start, end);
  return true;
}

function timeWriter(
  type: Extract<ColumnType, { kind: "date" | "datetime" | "instant" }>,
  { zone }: Spelling,
): CellWriter {
  const wanted = type.kind === "datetime" ? "wall" : type.kind;
  const unit = type.kind === "date" ? 1 : 10 ** (9 - type.places);
  return (input, { kind, start, end }, out) => {
    if (kind !== STRING || !time.read(input, start + 1, end - 1) || time.nanos % unit !== 0) return false;
    if (time.kind === "instant" && wanted === "wall") time.seconds += zone.offsetAt(time.seconds);
    else if (time.kind !== wanted) return false;
    if (!inRange(time.seconds)) return false;
    writeTime(out, time, wanted, 0x20);
    return true;
  };
}

function writerFor(type: ColumnType, spelling: Spelling): CellWriter {
  switch (type.kind) {
    case "boolean":
      return (_, { kind }, out) => {
        out.byte(kind === TRUE ? 0x31 : 0x30);
        return kind === TRUE || kind === FALSE;
      };
    case "integer": {
      const [min, max] = [Number(type.min), Number(type.max)];
      return (input, cell, out) => {
        if (!readNumber(input, cell) || number.scale > 0 || number.units < min || number.units > max) return false;
        out.integer(number.units);
        return true;
      };
    }
    case "decimal": {
      const limit = 10 ** type.precision;
      return (input, cell, out) => {
        if (
          !readNumber(input, cell) ||
          number.scale > type.scale ||
          !number.round(type.scale) ||
          Math.abs(number.units) >= limit
        )
          return false;
        out.byte(0x22);
        out.fixed(number.units, type.scale);
        out.byte(0x22);
        return true;
      };
    }
    case "float": {
      const limit = type.bits === 32 ? 2 ** 24 : Infinity;
      return (input, cell, out) =>
        cell.kind === NUMBER &&
        readNumber(input, cell) &&
        (number.scale > 0 || Math.abs(number.units) < limit) &&
        copy(input, cell, out);
    }
    case "text": {
      const { maxBytes = Infinity } = type;
      return (input, cell, out) =>
        cell.kind === STRING &&
        (cell.flags & LOOSE) === 0 &&
        cell.end - cell.start - 2 <= maxBytes &&
        copy(input, cell, out);
    }
    case "date":
    case "datetime":
    case "instant":
      return timeWriter(type, spelling);
    default:
      return () => false;
  }
}

export function cellWriter({ type, nullable }: Column, spelling: Spelling): CellWriter {
  const write = writerFor(type, spelling);
  return (input, cell, out) => (cell.kind === NULL ? nullable && copy(input, cell, out) : write(input, cell, out));
}
