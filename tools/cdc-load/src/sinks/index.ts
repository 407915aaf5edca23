import { duckdb } from "./duckdb/index.ts";
import { file, gcs, s3 } from "./files/index.ts";
import { kafka } from "./kafka/index.ts";
import type { SinkKind } from "./kind.ts";
import { mysql } from "./mysql/index.ts";
import { hologres, postgres } from "./postgres/index.ts";
import { sqlite } from "./sqlite/index.ts";
import { doris, starrocks } from "./stream-load/index.ts";

/** Every sink by its name on the command line, in the order of the help. */
export const SINKS: Readonly<Record<string, SinkKind>> = {
  starrocks,
  doris,
  hologres,
  postgres,
  mysql,
  duckdb,
  sqlite,
  kafka,
  file,
  gcs,
  s3,
};
