import { defineConfig } from 'vitest/config';

const suite = (name: string, include: string[], testTimeout: number) => ({
  extends: true as const,
  test: { name, include, testTimeout, hookTimeout: 120_000 },
});

export default defineConfig({
  resolve: { tsconfigPaths: true },
  test: {
    maxWorkers: 2,
    projects: [
      suite('unit', ['{apps,libs}/**/*.test.ts'], 120_000),
      suite('e2e', ['test/{e2e,scenarios,releases}/**/*.test.ts'], 240_000),
      // The suites below need more than Node, or more than a few minutes.
      suite('field', ['test/field/**/*.test.ts'], 600_000),
      suite('browser', ['test/browser/**/*.test.ts'], 600_000),
      suite('endurance', ['test/endurance/**/*.test.ts'], 1_800_000),
      suite('sitl', ['test/sitl/**/*.test.ts'], 1_800_000),
    ],
  },
});
