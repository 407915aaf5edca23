export * from "./decimal.ts";
export * from "./number.ts";
export * from "./parse.ts";
export * from "./stringify.ts";
export * from "./value.ts";
