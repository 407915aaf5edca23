import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";

/** They start first, so that none of them is left running alone at the end. */
const LONGEST = /\/(faults|copies|install|wagers|law|contract|tables|capture-crash|stateful-crash)\.test\.ts$/;

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const rank = ({ moduleId }: TestSpecification): number => Number(!LONGEST.test(moduleId));
    return (await super.sort(files)).sort((a, b) => rank(a) - rank(b));
  }
}

export default defineConfig({
  test: {
    include: ["{shared,shared/connectors,tools}/*/test/**/*.test.ts", "test/**/*.test.ts"],
    // Many tests start processes and servers; a limit only has to catch a hang.
    testTimeout: 120_000,
    hookTimeout: 600_000,
    maxWorkers: 3,
    sequence: { sequencer: LongestFirst },
  },
});
