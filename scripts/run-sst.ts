import { spawnSync } from 'node:child_process';

const SST = 'sst@4.17.2';

/** Runs SST without its telemetry, which would report the command line to its makers. Gives the exit status. */
export function runSst(args: string[], input?: string): number {
  const { status } = spawnSync('npx', ['--yes', SST, ...args], {
    env: { ...process.env, SST_TELEMETRY_DISABLED: '1', DO_NOT_TRACK: '1' },
    input,
    stdio: [input === undefined ? 'inherit' : 'pipe', 'inherit', 'inherit'],
    shell: process.platform === 'win32',
  });
  return status ?? 1;
}
