import type { Settings, Usage } from "@cdc/cli";
import type { FullSink, SinkContext } from "./sink.ts";

/** A sink on the command line: its help, its flags, and how they become its options. */
export interface SinkKind extends Usage {
  /** Turns the settings into typed options and builds the sink from those. It must not touch the destination. */
  create(settings: Settings, context: SinkContext): Promise<FullSink>;
}
