import type { Route } from "../input/route.ts";
import type { TableTarget } from "./batch.ts";
import type { Catalog } from "./catalog.ts";
import type { RuleOptions } from "./options.ts";
import type { TableRules } from "./rules.ts";

/** What a table collector needs from its sink. */
export interface TableSetup {
  readonly catalog: Catalog;
  readonly route: Route;
  readonly options: RuleOptions;
  targetFor(rules: TableRules): TableTarget;
}
