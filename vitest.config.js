import { defineConfig } from 'vitest/config';

// Tests that compile with other tools or start servers take minutes, so they have a command of their own.
const SYSTEM_TESTS = 'test/system/**/*.test.ts';

export default defineConfig(({ mode }) => ({
  test: {
    include: mode === 'system' ? [SYSTEM_TESTS] : ['test/**/*.test.ts', 'examples/**/*.test.ts'],
    exclude: mode === 'system' ? [] : [SYSTEM_TESTS],
    testTimeout: process.env.SPI42_RUNS ? 0 : mode === 'system' ? 600_000 : 60_000,
    hookTimeout: 600_000,
    maxWorkers: '100%',
    // Loading the host once a worker, and not once a file, saves a sixth of the time.
    isolate: false,
  },
}));
