import type { Settings, Usage } from "@cdc/cli";
import type { Stage } from "@cdc/stage";

export interface JoinKind extends Usage {
  /** Checks the settings and builds the stage, without touching a server. */
  stage(settings: Settings, warn: (message: string) => void): Promise<Stage>;
}
