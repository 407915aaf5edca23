// `npm run test:quick`: the tests that need no server and take a few seconds each.
import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: [
      "shared/{*,connectors/*}/test/*.test.ts",
      "tools/cdc-{filter,map,match}/test/*.test.ts",
      "tools/cdc-job/test/restart-policy.test.ts",
      "tools/cdc-load/test/{duckdb,encoder,kafka-producer,stage}.test.ts",
      "tools/cdc-read/test/{glob,kafka-assign,samples,vendor-formats}.test.ts",
      "test/flag-reference.test.ts",
    ],
    // The bitmaps are judged by a Java library, which Maven must fetch.
    exclude: ["**/*fuzz.test.ts", "**/bitmap.test.ts"],
    testTimeout: 120_000,
    maxWorkers: 2,
  },
});
