export { type BadRecordOptions, BadRecords, keep } from "./bad-records.ts";
export { BlockSplitter, LineTooLong, readBlocks } from "./blocks.ts";
export {
  type Begin,
  type Checkpoint,
  type Control,
  formatControl,
  missedControl,
  type Numbered,
  toControl,
} from "./control.ts";
export { type Field, parseField, valueIn, valueInScanned } from "./fields.ts";
export { type Change, decodeUtf8, keptBytes, parseLine, parseRecord } from "./line.ts";
export {
  formatLine,
  META_KEY,
  type Meta,
  OPS,
  type Op,
  PLAIN_INSERT,
  placeOf,
  removes,
  takeMeta,
  toMeta,
  withMembers,
} from "./meta.ts";
export { LineScanner } from "./scanner.ts";
export { SideFile } from "./side-file.ts";
