export { chain } from "./chain.ts";
export type { JobTracker } from "./job-tracker.ts";
export { type RunIo, runLoop } from "./run-loop.ts";
export { runStage } from "./run-stage.ts";
export {
  type InputOptions,
  type RunningStage,
  type Stage,
  type StageContext,
  StageHalt,
  type StageIo,
} from "./stage.ts";
