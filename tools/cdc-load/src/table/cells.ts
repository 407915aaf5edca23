// The fast path of convert.ts. A writer gives false for a value that it is not sure of, which then takes the general path.

import { FALSE, LOOSE, NUMBER, STRING, TRUE } from "@cdc/kernel";
import type { ColumnType } from "@cdc/schema";
import { type Cell, Fixed, type Input, inRange, type Output, TimeSlot, writeTime, type Zone } from "@cdc/values";

/** Writes a value that is not null, without quotes. */
export type CellWriter = (input: Input, cell: Cell, out: Output) => boolean;

const number = new Fixed();
const time = new TimeSlot();

function readNumber(input: Input, { kind, start, end }: Cell): boolean {
  return kind === NUMBER ? number.read(input, start, end) : kind === STRING && number.read(input, start + 1, end - 1);
}

/** Whether the number that was just read is spelled in the cell as it would be written. */
function isPlain({ kind }: Cell): boolean {
  return kind === NUMBER && number.units !== 0;
}

function copy(input: Input, { start, end }: Cell, out: Output): true {
  out.copy(input, start, end);
  return true;
}

function timeWriter(type: Extract<ColumnType, { kind: "date" | "datetime" | "instant" }>, zone: Zone): CellWriter {
  const wanted = type.kind === "datetime" ? "wall" : type.kind;
  const unit = type.kind === "date" ? 1 : 10 ** (9 - type.places);
  return (input, { kind, start, end }, out) => {
    if (kind !== STRING || !time.read(input, start + 1, end - 1) || time.nanos % unit !== 0) return false;
    const offset = time.kind === "instant" && wanted === "wall" ? zone.offsetAt(time.seconds) : 0;
    if (time.kind !== wanted && (time.kind !== "instant" || wanted !== "wall")) return false;
    const clockEnd = time.kind === "instant" ? end - 2 : end - 1;
    if (offset === 0 && clockEnd - start === (time.nanos === 0 ? 20 : 24)) {
      const at = out.length;
      out.copy(input, start + 1, wanted === "instant" ? end - 1 : clockEnd);
      out.bytes[at + 10] = 0x20;
      return true;
    }
    time.seconds += offset;
    if (!inRange(time.seconds)) return false;
    writeTime(out, time, wanted, 0x20);
    return true;
  };
}

/** Whether JSON has the type's checked values in quotes. */
export function isQuoted({ kind }: ColumnType): boolean {
  return kind !== "boolean" && kind !== "integer" && kind !== "float";
}

export function cellWriter(type: ColumnType, zone: Zone): CellWriter {
  switch (type.kind) {
    case "boolean":
      return (_, { kind }, out) => {
        out.byte(kind === TRUE ? 0x31 : 0x30);
        return kind === TRUE || kind === FALSE;
      };
    case "integer": {
      const min = Number(type.min);
      const max = Number(type.max);
      return (input, cell, out) => {
        if (!readNumber(input, cell) || number.scale > 0 || number.units < min || number.units > max) return false;
        if (isPlain(cell)) return copy(input, cell, out);
        out.integer(number.units);
        return true;
      };
    }
    case "decimal": {
      const limit = 10 ** type.precision;
      return (input, cell, out) => {
        if (!readNumber(input, cell) || number.scale > type.scale) return false;
        if (number.scale === type.scale && isPlain(cell))
          return Math.abs(number.units) < limit && copy(input, cell, out);
        if (!number.pad(type.scale) || Math.abs(number.units) >= limit) return false;
        out.fixed(number.units, type.scale);
        return true;
      };
    }
    case "numeric":
      return (input, cell, out) => readNumber(input, cell) && isPlain(cell) && copy(input, cell, out);
    case "float": {
      const limit = type.bits === 32 ? 2 ** 24 : Infinity;
      return (input, cell, out) =>
        cell.kind === NUMBER &&
        readNumber(input, cell) &&
        (number.scale > 0 || Math.abs(number.units) < limit) &&
        copy(input, cell, out);
    }
    case "text": {
      // No text has more characters than bytes, and a NUL is one of the escapes that make a cell loose.
      const limit = type.choices ? -1 : Math.min(type.maxBytes ?? Infinity, type.maxCharacters ?? Infinity);
      const trims = type.trims === true;
      return (input, cell, out) => {
        const { kind, start, end, flags } = cell;
        if (kind !== STRING) return kind < STRING && end - start <= limit && copy(input, cell, out);
        if (flags & LOOSE || end - start - 2 > limit || (trims && input.bytes[end - 2] === 0x20)) return false;
        out.copy(input, start + 1, end - 1);
        return true;
      };
    }
    case "date":
    case "datetime":
    case "instant":
      return timeWriter(type, zone);
    default:
      return () => false;
  }
}
