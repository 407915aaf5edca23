// The flags of stages that sum rows up by key and by time, and what they mean.
import type { Field } from "@cdc/lines";
import type { Shape } from "@cdc/state";
import type { Meeting } from "../keyed/partitioning.ts";
import type { ClockOptions } from "./clock.ts";
import type { Projection } from "./projection.ts";

export interface EventOptions {
  readonly by: readonly Field[];
  readonly slots: Projection;
  readonly clock: ClockOptions;
  readonly isPeriodic: boolean;
  readonly emitsClosed: boolean;
  readonly isFinal: boolean;
  readonly isAppendOnly: boolean;
  readonly lateFile: string | undefined;
  readonly shape: Shape;
  readonly meeting: Meeting;
}
