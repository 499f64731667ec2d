import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseRequest, type Kind } from '../core/analyses/kinds.ts';
import type { Summary } from '../core/job/summary.ts';
import { gatherWithAnatomy } from './anatomy.ts';
import { OutputFolder } from './output-folder.ts';
import { runLocally } from './run-local.ts';
import type { Hooks, Run, RunSettings } from './run-settings.ts';

/** Runs an analysis on files of this machine, from the options to the results in their folder. */
export async function runAnalysis(
  kind: Kind,
  given: Record<string, unknown>,
  settings: RunSettings & Hooks,
): Promise<Summary> {
  const { options: checked, split } = parseRequest(kind, given);
  const { files, options } = await gatherWithAnatomy(kind, checked, settings.out);
  const out = settings.out ?? (await mkdtemp(join(tmpdir(), 'voxelburst-')));
  const folder = await OutputFolder.open(out);
  let finished = false;
  try {
    const signal = AbortSignal.any([folder.lock.lost, ...(settings.signal ? [settings.signal] : [])]);
    const run: Run = { ...settings, signal, kind, options, split, files, work: folder.work };
    const results =
      settings.remote === undefined
        ? await runLocally(run)
        : await (await import('./run-remote.ts')).runRemotely(run, settings.remote, settings.key);
    const summary = folder.publish(
      results,
      files.map(({ path }) => path),
    );
    finished = true;
    return summary;
  } finally {
    await folder.close(!finished);
    if (settings.out === undefined) await rm(out, { recursive: true, force: true });
  }
}
