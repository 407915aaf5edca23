import type { Route } from "../input/route.ts";
import type { Target } from "./batch.ts";
import type { Catalog } from "./catalog.ts";
import type { RuleOptions } from "./options.ts";
import type { TableRules } from "./rules.ts";

export interface Tables {
  readonly catalog: Catalog;
  readonly route: Route;
  readonly options: RuleOptions;
  targetFor(rules: TableRules): Target;
}
