export { assertFormat, Checksum, checksumOfFile, Damaged, formatRecord, parseRecord } from "./checksum.ts";
export { clearDisagreement, lastDisagreement, reportDisagreement, waysOut } from "./disagreement.ts";
export { limitDraining } from "./draining.ts";
export {
  type Heartbeat,
  type HeartbeatDetails,
  heartbeatsIn,
  lastFailure,
  startHeartbeat,
  storeFailure,
} from "./heartbeat.ts";
export {
  compareMarks,
  isSameLoad,
  loadId,
  type Mark,
  NO_MARK,
  newToken,
  parseLoadId,
  positionsToKeep,
} from "./mark.ts";
export { type Gauges, type StageReport, stageReports } from "./monitor.ts";
export {
  formatChain,
  mergePositions,
  OFFSET_PREFIX,
  parseChain,
  partitionOf,
  type Segment,
  START_PREFIX,
  type StoredPositions,
  segmentsIn,
  stageOf,
  stateName,
} from "./positions.ts";
export { Run } from "./run.ts";
export { segmentProblem } from "./segment.ts";
export { type Spoolable, spooledParts } from "./spool.ts";
export { type Assignment, type JobState, type Pending, type Spooled, type SpooledPart, WORKERS } from "./state.ts";
export type { Storage } from "./storage.ts";
export { CheckpointStore, Fenced, firstState, type JobSnapshot, JobStore, newJobId, STARTED_FILE } from "./store.ts";
