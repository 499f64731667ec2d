import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseRequest, type Kind, type Split } from '../core/analyses/kinds.ts';
import type { Summary } from '../core/job/summary.ts';
import type { Progress, Usage } from '../core/api/schemas.ts';
import { gatherInputs, type InputFile } from './inputs.ts';
import { OutputFolder } from './output-folder.ts';
import { runLocally } from './run-local.ts';

export interface RunSettings {
  /** The folder for the results. Without it only the summary is kept. */
  out?: string;
  /** The address of a server to run on, and the lab's key for it. */
  remote?: string;
  key?: string;
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

interface Hooks {
  /** Called when a job on a server has ended. */
  onUsage?(job: string, usage: Usage): void;
}

/** A job that is ready to run, here or on a server. */
export interface Run extends Pick<RunSettings, 'signal' | 'onProgress'>, Hooks {
  kind: Kind;
  options: Record<string, unknown>;
  split: Split;
  files: InputFile[];
  work: string;
}

/** Runs an analysis on files of this machine, from the options to the results in their folder. */
export async function runAnalysis(
  kind: Kind,
  given: Record<string, unknown>,
  settings: RunSettings & Hooks,
): Promise<Summary> {
  const { options: checked, split } = parseRequest(kind, given);
  const { files, options } = await gatherInputs(kind, checked, settings.out);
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
