export * from "./blocks.ts";
export * from "./meta.ts";
