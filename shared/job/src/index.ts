export * from "./durable.ts";
export * from "./run.ts";
export * from "./store.ts";
