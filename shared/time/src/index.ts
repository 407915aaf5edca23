export * from "./bytes.ts";
export * from "./calendar.ts";
export * from "./text.ts";
export * from "./zone.ts";
