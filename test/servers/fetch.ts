// Fetches the servers that take longest, so that CI can do that beside its other installs. The tests report what fails.
import { problemOf } from "./cache.ts";
import { kafkaProblem } from "./kafka.ts";
import { mysqlProblem } from "./mysql.ts";
import { gcsProblem, s3Problem } from "./objects.ts";
import { newestPostgres } from "./postgres.ts";

await Promise.all([gcsProblem(), kafkaProblem(), s3Problem(), mysqlProblem(), problemOf(newestPostgres())]);
