import { join } from 'node:path';
import type { LesionSummary } from '../core/analyses/lesion/summary.ts';
import { sum } from '../core/arrays.ts';
import { brainGrid } from '../core/example/brain.ts';
import { cohortFiles } from '../core/example/files.ts';
import { EXAMPLE_OPTIONS } from '../core/example/options.ts';
import { count, fixed, significant } from '../core/text.ts';
import { FUNCTIONS } from '../functions/aws/deployment.ts';
import { printTable, scratch } from './harness.ts';
import { profileJob, type Profile } from './profiled-job.ts';

export function syntheticCohort(millimetres: number, subjects: number): Record<string, unknown> {
  const folder = scratch(
    cohortFiles(brainGrid(millimetres), subjects, { rightShare: 0.5, scatteredShare: 0.05, size: 0.95 }),
  );
  return {
    lesions: [join(folder, 'lesions')],
    scores: join(folder, EXAMPLE_OPTIONS.scores),
    score: ['naming'],
    covariates: ['age'],
  };
}

function limitsOf(step: string): string {
  const { seconds, megabytes } = FUNCTIONS[step === 'merge' ? 'merge' : 'worker'];
  return `${seconds} s, ${count(megabytes)} MB`;
}

export async function scale(): Promise<void> {
  const profiles: Profile[] = [];
  for (const subjects of [130, 1300])
    profiles.push(await profileJob({ ...syntheticCohort(1, subjects), minLesions: '0.4%' }));
  const summaries = profiles.map(({ summary }) => summary as LesionSummary);
  const [small, large] = summaries.map(({ subjects, patches }) => subjects.used.length * patches);
  const described = summaries.map(
    (summary) =>
      `${count(summary.subjects.used.length)} subjects, ${count(summary.voxels)} voxels, ${count(summary.patches)} patches`,
  );
  printGrowth(
    `Ten times the size: ${described.join(' against ')}; subjects × patches grows ${significant(large / small)} times`,
    profiles,
  );
}

export function printGrowth(title: string, [small, large]: Profile[]): void {
  printTable(
    title,
    [
      'Step',
      'Seconds in all, small',
      'large',
      'Growth',
      'Peak MB, small',
      'large',
      'Longest task, s',
      "The function's limits",
    ],
    Object.entries(large.steps).map(([step, { seconds, megabytes }]) => {
      const before = small.steps[step];
      return [
        step,
        fixed(sum(before.seconds)),
        fixed(sum(seconds)),
        fixed(sum(seconds) / sum(before.seconds), 1),
        count(before.megabytes),
        count(megabytes),
        fixed(Math.max(...seconds)),
        limitsOf(step),
      ];
    }),
  );
}
