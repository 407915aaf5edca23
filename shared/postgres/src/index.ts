export * from "./database.ts";
export * from "./quoting.ts";
export * from "./types.ts";
