export * from "./charsets.ts";
export * from "./choices.ts";
export * from "./database.ts";
export * from "./definition.ts";
export * from "./fields.ts";
export * from "./values.ts";
