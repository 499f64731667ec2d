// The package's public interface. What is exported here keeps working in every later release, so it is kept small.
import type * as z from 'zod';
import type { Kind, KINDS, Split } from '../core/analyses/kinds.ts';
import type { LesionSummary } from '../core/analyses/lesion/summary.ts';
import type { MeasureSummary } from '../core/analyses/measure/summary.ts';
import type { Summary } from '../core/job/summary.ts';
import type { RunSettings } from './run-settings.ts';
import { runAnalysis } from './run.ts';

export { ApiError, Client } from '../core/api/client.ts';
export { InputError } from '../core/errors.ts';
export type { JobStatus, Progress } from '../core/api/schemas.ts';
export type { Kind, LesionSummary, MeasureSummary, RunSettings, Summary };

/** A kind's flags in camelCase, with lists as arrays and files as paths. */
export type Options<K extends Kind> = z.input<(typeof KINDS)[K]['options']> & Split;

/** With several scores the summary only names their subfolders, so the lesion fields may be absent. */
export type SummaryOf<K extends Kind> = Summary &
  (K extends 'lesion' ? Partial<LesionSummary> : K extends 'measure' ? MeasureSummary : Record<string, unknown>);

/** Does what the command of the same name does. Bad input rejects with an InputError. */
export const analyse = <K extends Kind>(
  kind: K,
  options: Options<K>,
  settings: RunSettings = {},
): Promise<SummaryOf<K>> => runAnalysis(kind, { ...options }, settings) as Promise<SummaryOf<K>>;
