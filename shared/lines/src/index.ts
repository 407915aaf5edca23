export * from "./blocks.ts";
export * from "./control.ts";
export * from "./flags.ts";
export * from "./line.ts";
export * from "./meta.ts";
export * from "./rejects.ts";
export * from "./scanner.ts";
export * from "./upstream.ts";
