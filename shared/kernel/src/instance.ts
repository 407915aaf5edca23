import { WASM } from "./wasm.js";

type Constant =
  | `KEY_${"ALIGNMENT" | "ENTRY" | "LENGTH" | "TEXT"}`
  | "KEYS_END"
  | "CURSOR"
  | "SCRATCH"
  | "TAPE"
  | "OUTPUT"
  | "WINDOWS"
  | "LENT"
  | "CRC_INPUT"
  | "CRC_INPUT_BYTES";

/** ../assembly says what each does. Their numbers are addresses in `MEMORY`. */
interface Kernel extends Readonly<Record<Constant, { readonly value: number }>> {
  readonly memory: { readonly buffer: ArrayBuffer };
  scan(start: number, end: number, root: number, depth: number): number;
  find(byte: number, start: number, end: number): number;
  areEqual(a: number, b: number, length: number): number;
  isAscii(start: number, end: number): number;
  newKey(length: number): number;
  isCrowded(): number;
  forgetKeys(): void;
  noteShapeChange(): void;
  execute(first: number, last: number, output: number): number;
  readFixed(register: number, start: number, end: number): number;
  readOwnNumber(register: number): number;
  readTime(register: number, start: number, end: number): number;
  writeFixed(at: number, units: number, scale: number): number;
  writeTime(at: number, seconds: number, nanos: number, flags: number, separator: number): number;
  crc32c(state: number, start: number, length: number): number;
}

declare const WebAssembly: {
  readonly Module: new (bytes: Uint8Array) => object;
  readonly Instance: new (module: object) => { readonly exports: Kernel };
};

export const KERNEL: Kernel = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(WASM, "base64"))).exports;
export const MEMORY: Buffer = Buffer.from(KERNEL.memory.buffer);
export const WORDS: Int32Array = new Int32Array(KERNEL.memory.buffer);
export const DOUBLES: Float64Array = new Float64Array(KERNEL.memory.buffer);
