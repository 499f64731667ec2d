import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { resultOf } from './memory.ts';
import { ROOT } from './needs.ts';

export const BIN = join(ROOT, 'dist/voxelburst.js');

/** A new folder with these files in it. All are removed when the tests end. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(process.env.VOXELBURST_TEST_FOLDER, 'case-'));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const filesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => statSync(join(folder, name), { throwIfNoEntry: false })?.isFile())
    .sort();

export const resultIn = (folder) =>
  resultOf(Object.fromEntries(filesIn(folder).map((name) => [name, readFileSync(join(folder, name))])));

/** Starts a program. The promise gives its status and output, and also carries the process and what it has printed so far. */
export function launch(command, args, options = {}) {
  const child = spawn(command, args, { ...options, env: { ...process.env, ...options.env } });
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) child[stream].on('data', (text) => (output[stream] += text));
  return Object.assign(new Promise((resolve) => child.on('close', (status) => resolve({ status, ...output }))), {
    child,
    output,
  });
}

export const voxelburst = (args, cwd, env) =>
  launch(process.execPath, [BIN, ...(typeof args === 'string' ? args.split(' ') : args)], { cwd, env });

export async function until(condition, seconds = 120) {
  for (
    const deadline = Date.now() + 1000 * seconds;
    Date.now() < deadline;
    await new Promise((resolve) => setTimeout(resolve, 20))
  ) {
    const value = await condition();
    if (value) return value;
  }
  throw new Error(`Still waiting for ${condition}`);
}

/** `under` is a command that runs the rest of its arguments. */
export async function serve({ data = scratch(), args = [], env = {}, bin = BIN, under = [] } = {}) {
  const [command, ...words] = [...under, process.execPath, bin, 'serve', '--port', '0', '--data', data, ...args];
  const run = launch(command, words, { env });
  const [url] = await until(() => {
    if (run.child.exitCode !== null) throw new Error(run.output.stderr);
    return /http:\/\/[^/\s]+/.exec(run.output.stdout);
  });
  return {
    url,
    data,
    output: run.output,
    ended: run.then((end) => end),
    stop: (signal = 'SIGTERM') => (run.child.kill(signal), run),
  };
}
