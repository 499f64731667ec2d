import { chmodSync, existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { launch, scratch } from '../support/cli.ts';
import { has, INFRA, ROOT } from '../support/needs.ts';

const manifestIn = (folder) => JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
const KEY = 'a-key-of-sixteen-or-more';

/** Runs one of our npm scripts with a stand-in for npx, so that SST itself never runs. Gives what SST would have got. */
async function run(script, args, input = '') {
  const folder = scratch({ npx: '#!/bin/sh\nprintf "%s\\n" "$*" "$SST_TELEMETRY_DISABLED" >"$SEEN"; cat >>"$SEEN"\n' });
  chmodSync(join(folder, 'npx'), 0o755);
  const seen = join(folder, 'seen');
  const command = manifestIn(ROOT).scripts[script].split(' && ').at(-1);
  const PATH = [folder, join(ROOT, 'node_modules/.bin'), process.env.PATH].join(delimiter);
  const running = launch('sh', ['-c', `${command} "$@"`, 'sh', ...args], {
    cwd: ROOT,
    env: { PATH, SEEN: seen, SST_TELEMETRY_DISABLED: '' },
  });
  running.child.stdin.end(input);
  const { status, stdout, stderr } = await running;
  return { status, printed: stdout + stderr, seen: existsSync(seen) && readFileSync(seen, 'utf8').split('\n') };
}

describe.runIf(has('linux'))('our scripts for SST', () => {
  const sst = `--yes sst@${manifestIn(INFRA).dependencies.sst}`;

  it('run the version that is tested, without its telemetry', async () => {
    expect((await run('sst', ['remove', '--stage', 'production'])).seen).toEqual([
      `${sst} remove --stage production`,
      '1',
      '',
    ]);
  });

  it('pass the keys on standard input alone', async () => {
    expect(await run('keys', [], `one:${KEY}\r\ntwo:${KEY}2`)).toEqual({
      status: 0,
      printed: '',
      seen: [`${sst} secret set ApiKeys --stage production`, '1', `one:${KEY},two:${KEY}2`, ''],
    });
  });

  it.each([
    ['sst', ['secret', 'set', 'ApiKeys', `one:${KEY}`, '--stage', 'production'], ''],
    ['keys', [`one:${KEY}`], ''],
    ['keys', [], `One Lab:${KEY}`],
    ['keys', [], `one:${KEY.repeat(200)}`],
    ['keys', [], ''],
  ])(
    'refuse keys that are in an argument, malformed, too long or absent, and do not repeat them (%#)',
    async (script, args, input) => {
      expect(await run(script, args, input)).toEqual({
        status: 2,
        printed: expect.not.stringContaining(KEY),
        seen: false,
      });
    },
  );
});
