import { launch, scratch, until } from './cli.ts';

/** A disk of a few megabytes. It is mounted in a namespace of its own, so it goes when its process does. */
export async function smallDisk() {
  const mountPoint = scratch();
  const shell = launch('unshare', ['-rm', 'sh'], { env: { DISK: mountPoint } });
  let commands = 0;
  const run = (command) => {
    shell.child.stdin.write(`${command}; echo done ${++commands}\n`);
    return until(() => shell.output.stdout.includes(`done ${commands}`));
  };
  await run('mount -t tmpfs -o size=4m tmpfs "$DISK"');
  return {
    path: `/proc/${shell.child.pid}/root${mountPoint}`,
    fill: () => run('head -c 5000000 /dev/zero >>"$DISK/filler"'),
    free: () => run('rm "$DISK/filler"'),
    makeReadOnly: () => run('mount -o remount,ro,bind "$DISK"'),
    remove: () => (shell.child.stdin.end(), shell),
  };
}
