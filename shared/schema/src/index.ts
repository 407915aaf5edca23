export { bitsFor, type ColumnType, integerType, isTime, type TextType, withInfinities } from "./column.ts";
export { nameOfType, parseType, splitSpecs, TYPE_NAMES } from "./names.ts";
