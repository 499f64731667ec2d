import type { Kind, Split } from '../core/analyses/kinds.ts';
import type { Progress, Usage } from '../core/api/schemas.ts';
import type { InputFile } from './inputs.ts';

export interface RunSettings {
  /** The folder for the results. Without it only the summary is kept. */
  out?: string;
  /** The address of a server to run on, and the lab's key for it. */
  remote?: string;
  key?: string;
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
}

export interface Hooks {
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
