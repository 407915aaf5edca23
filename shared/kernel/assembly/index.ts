// AssemblyScript, which scripts/kernel.js compiles. ../src/instance.ts gives the types of these exports.

export { areEqual, find, isAscii } from "./bytes";
export { crc32c } from "./crc";
export { writeFixed } from "./digits";
export { execute } from "./execute";
export { forgetKeys, isCrowded, KEY_ALIGNMENT, KEY_ENTRY, KEY_LENGTH, KEY_TEXT, newKey } from "./keys";
export { CRC_INPUT, CRC_INPUT_BYTES, CURSOR, KEYS_END, LENT, OUTPUT, SCRATCH, TAPE, WINDOWS } from "./layout";
export { readFixed, readOwnNumber } from "./numbers";
export { noteShapeChange, scan } from "./scan";
export { readTime, writeTime } from "./times";
