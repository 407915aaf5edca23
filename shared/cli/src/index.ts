export { fileChunks, writeAll } from "./chunks.ts";
export * from "./complete.ts";
export * from "./failure.ts";
export * from "./flags.ts";
export * from "./io.ts";
export * from "./meter.ts";
export * from "./timer.ts";
export * from "./tool.ts";
export * from "./waiting.ts";
