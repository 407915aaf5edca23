// `npm run test:quick`: the tests that need no server and take a second or two each.
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: [
      "shared/{*,connectors/*}/test/*.test.ts",
      "tools/cdc-{map,match}/test/*.test.ts",
      "tools/cdc-filter/test/filter.test.ts",
      "tools/cdc-job/test/restart-policy.test.ts",
      "tools/cdc-load/test/{kafka-producer,stage}.test.ts",
      "tools/cdc-read/test/{glob,kafka-assign,vendor-formats}.test.ts",
    ],
    // These are slower, or are judged by a program that must be fetched.
    exclude: ["**/*fuzz.test.ts", "**/{bitmap,partial,settings}.test.ts"],
    testTimeout: 120_000,
    maxWorkers: 2,
  },
});
