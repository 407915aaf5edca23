export * from "./flags.ts";
export * from "./io.ts";
export * from "./tool.ts";
export * from "./waiting.ts";
