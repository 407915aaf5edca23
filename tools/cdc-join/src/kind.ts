import type { Settings, Usage } from "@cdc/cli";
import type { Plan } from "@cdc/operators";

export interface JoinKind extends Usage {
  /** Checks the settings, without touching a server. */
  plan(settings: Settings, warn: (message: string) => void): Promise<Plan>;
}
