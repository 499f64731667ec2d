import { defineConfig } from 'vitest/config';

/** `npm test` leaves these out, and `npm test -- --mode all` does not. */
const SLOW = [
  'web/*',
  'infra/*',
  'cli/{acute-cohort,command,hostile-files,package,real-data,real-groups,reported,reported-*,study,templates}',
  'functions/{cloud,local,one-machine,openapi}',
  'core/analyses/{against-scipy,centre,honesty,outcomes,regions,sparse-group,svr-and-power}',
  'core/permute/{calibration,group-nulls,honest-nulls,screen,small-samples}',
  'core/files/fuzz',
  'core/stats/fields',
];

export default defineConfig(({ mode }) => ({
  test: {
    include: ['test/**/*.test.ts'],
    exclude: [
      '**/node_modules/**',
      '**/.sst/**',
      ...(mode === 'all' ? [] : SLOW.map((name) => `test/${name}.test.ts`)),
    ],
    globalSetup: 'test/support/global-setup.ts',
    testTimeout: 180_000,
    hookTimeout: 300_000,
    maxWorkers: 2,
    expect: { requireAssertions: true },
  },
}));
