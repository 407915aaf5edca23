export { CdcError } from "@cdc/base";
export { compile, mapChanges, parseChanges, stringifyChanges } from "./changes.ts";
export { aggregate, chain, dedupe, filter, join, lookup, map, match } from "./stages.ts";
export { createStream } from "./stream.ts";
export { ExactNumber } from "./values.ts";
