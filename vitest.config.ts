import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

/** Started in this order, so that no worker is left with a long file at the end. */
const LONGEST = ['kills', 'install', 'storage', 'cluster-outage', 'failover'].map(
  (name) => `test/endurance/${name}.test.ts`,
);

class LongestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]): Promise<TestSpecification[]> {
    const longest = LONGEST.flatMap((path) => files.filter(({ moduleId }) => moduleId.endsWith(path)));
    return [...new Set([...longest, ...(await super.sort(files))])];
  }
}

const suite = (name: string, include: string[], testTimeout: number, isolate = true) => ({
  extends: true as const,
  test: { name, include, testTimeout, hookTimeout: 120_000, isolate },
});

export default defineConfig({
  resolve: { tsconfigPaths: true },
  test: {
    maxWorkers: 2,
    sequence: { sequencer: LongestFirst },
    projects: [
      // These two mock no module, so their files can share what a worker has loaded and compiled.
      suite('unit', ['{apps,libs}/**/*.test.ts'], 120_000, false),
      suite('scenarios', ['test/scenarios/{gateway,patrols,outcomes,world}/*.test.ts'], 240_000, false),
      suite('e2e', ['test/{e2e,releases}/**/*.test.ts'], 240_000),
      // The suites below need more than Node, or more than a few minutes.
      suite(
        'site',
        ['test/scenarios/*.test.ts', 'test/scenarios/{areas,encounters,separation}/*.test.ts'],
        240_000,
        false,
      ),
      suite('field', ['test/field/**/*.test.ts'], 600_000),
      suite('browser', ['test/browser/**/*.test.ts'], 600_000),
      suite('endurance', ['test/endurance/**/*.test.ts'], 1_800_000),
      suite('sitl', ['test/sitl/**/*.test.ts'], 1_800_000),
    ],
  },
});
