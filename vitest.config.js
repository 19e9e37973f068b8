import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts', 'examples/**/*.test.ts'],
    testTimeout: process.env.SPI42_RUNS ? 0 : 60_000,
    maxWorkers: '100%',
  },
});
