export { type Counts, noCounts } from "./counts.ts";
export {
  BadRecord,
  CdcError,
  clip,
  codeOf,
  messageOf,
  quote,
  SecondaryFailure,
  shellWord,
  UsageError,
} from "./errors.ts";
export { type Chunks, chunksIn, sizeOfFile } from "./files/chunks.ts";
export { blocking, statOf, writeAll } from "./files/descriptors.ts";
export { createFile, draftFrom, draftName, linkFile, makeFolder, randomId, unlessMissing } from "./files/durable.ts";
export { ScratchFile } from "./files/scratch.ts";
export { type Environment, type Failure, type Io, QuietExit, RUN_FOLDER } from "./io.ts";
export { FIRST_CONTACT_MS, RETRIES, Retry, Unreachable } from "./retry.ts";
export { Timer } from "./timer.ts";
export { nextTurn, oneAtATime, sleep } from "./waiting.ts";
