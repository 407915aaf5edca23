export * from "./bounds.ts";
export * from "./client.ts";
export * from "./cluster.ts";
export { endOfEpoch } from "./epochs.ts";
export * from "./partitioner.ts";
export * from "./security.ts";
export * from "./settings.ts";
export * from "./wire.ts";
