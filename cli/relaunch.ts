import { fork } from 'node:child_process';
import { once } from 'node:events';
import { isAddressSpaceShort, NO_GUARD_PAGES } from '../functions/threads/address-space.ts';

/**
 * Node's own HTTP client is WebAssembly too, so under `ulimit -v` the command runs itself again with the flag that lets
 * that work. Gives the exit status of that run; undefined where there is no need.
 */
export async function relaunchIfShortOfAddressSpace(): Promise<number | undefined> {
  if (process.execArgv.includes(NO_GUARD_PAGES)) {
    // The first process may be killed outright, and this one must not go on without it.
    process.once('disconnect', () => process.exit(1)).channel?.unref();
    return undefined;
  }
  if (!isAddressSpaceShort()) return undefined;
  // Detached, or it would get each Ctrl-C twice: from the terminal and from here.
  const child = fork(process.argv[1], process.argv.slice(2), {
    execArgv: [...process.execArgv, NO_GUARD_PAGES],
    detached: true,
  });
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.on(signal, () => child.kill(signal));
  const [status] = await once(child, 'exit');
  return status ?? 1;
}
