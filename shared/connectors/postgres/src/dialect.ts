import type { Dialect } from "@cdc/sql";

export const POSTGRES: Dialect = { beforeInsert: [], ignoringClashes: () => "ON CONFLICT DO NOTHING" };
