import type { Cohort } from '../../cohort/assemble.ts';
import { InputError, optionError } from '../../errors.ts';
import type { Digest } from '../../files/digests.ts';
import type { Job } from '../../job/analysis.ts';
import { shufflerOf } from '../../permute/shuffle.ts';
import { STREAM } from '../../random.ts';
import type { Plan } from '../../sample/plan.ts';
import { loadCohort } from '../../sample/read.ts';
import { subsetOf } from '../../sample/sample.ts';
import type { ResolvedOptions } from '../../voxelwise/options.ts';
import { checkSampleFor, loadLesionPlan } from '../../voxelwise/plan.ts';
import { costOf, prepare } from '../../voxelwise/prepare.ts';
import type { SubsampleOptions } from './options.ts';

export function sizesOf({ sizes }: SubsampleOptions, { samples }: Plan): number[] {
  const subjects = Math.min(...samples.map((sample) => sample.subjects.length));
  const chosen = [...new Set(sizes ?? [2, 4].map((divisor) => Math.max(4, Math.floor(subjects / divisor))))].sort(
    (a, b) => b - a,
  );
  if (chosen[0] > subjects)
    throw optionError('sizes', `${chosen[0]} is more than the cohort's ${subjects} subjects. Give smaller sizes.`);
  return chosen;
}

/** Item 0 of each score is the full cohort; the sub-samples follow, size by size. */
export const itemsOf = (options: SubsampleOptions, plan: Plan): number =>
  plan.problems.length ? 1 : 1 + sizesOf(options, plan).length * options.repeats;

type Ready = ReturnType<typeof prepare> & { options: ResolvedOptions; cost: number; inputs: Digest[] };

/** One sub-sample, ready to permute, or else with the reason why it cannot be analysed. */
export interface Drawn {
  score: string;
  size: number;
  /** The sub-samples are numbered from 1, and 0 is the full cohort. */
  repeat: number;
  ready?: Ready;
  failure?: string;
}

interface Kept {
  plan: Plan<ResolvedOptions>;
  cohort: Cohort & { inputs: Digest[] };
  latest?: { item: number; drawn: Drawn };
}

export async function loadDrawn(job: Job<SubsampleOptions>, scoreIndex: number, item: number): Promise<Drawn> {
  const kept = await job.keep(`cohort-${scoreIndex}`, async (): Promise<Kept> => {
    const plan = await loadLesionPlan(job);
    return { plan, cohort: await loadCohort(job, plan, plan.samples[scoreIndex]) };
  });
  if (kept.latest?.item !== item) {
    // The previous draw is released first, so that two are never in memory together.
    kept.latest = undefined;
    kept.latest = { item, drawn: draw(job.options, kept, scoreIndex, item) };
  }
  return kept.latest.drawn;
}

function draw(given: SubsampleOptions, { plan, cohort }: Kept, scoreIndex: number, item: number): Drawn {
  const full = plan.samples[scoreIndex];
  const { repeats, seed } = given;
  const size = item ? sizesOf(given, plan)[Math.floor((item - 1) / repeats)] : full.subjects.length;
  const repeat = item ? 1 + ((item - 1) % repeats) : 0;
  const shuffle = shufflerOf(full.subjects.length, seed, undefined, STREAM.subsample);
  const indices = [
    ...shuffle(size * 2 ** 16 + repeat)
      .slice(0, size)
      .sort(),
  ];
  const sample = subsetOf(full, indices);
  const options = { ...plan.options, clusterP: [], tfce: false };
  const drawn = { score: full.score.name, size, repeat };
  try {
    checkSampleFor(sample, options);
    const { design, prepared } = prepare(
      { ...cohort, lesions: indices.map((index) => cohort.lesions[index]) },
      sample,
      options,
    );
    const cost = costOf(design, prepared.region.voxels.length);
    return { ...drawn, ready: { design, prepared, options, cost, inputs: cohort.inputs } };
  } catch (error) {
    // A small draw may by chance have a constant score or an empty mask. In the full cohort, that is an error.
    if (item === 0 || !(error instanceof InputError)) throw error;
    return { ...drawn, failure: error.message };
  }
}
