import { mapConcurrently, sum } from '../../arrays.ts';
import { fileError, optionError } from '../../errors.ts';
import { hashing, type Digest } from '../../files/digests.ts';
import type { Files } from '../../files/files.ts';
import { baseName, withoutImageEnding } from '../../files/names.ts';
import type { Grid } from '../../image/grid.ts';
import { readHeader } from '../../image/read.ts';
import { sideWarnings } from '../../image/sides.ts';
import { splitTasks, taskName, type Job, type JobView, type Stage, type Task } from '../../job/analysis.ts';
import { checkRegionCount } from '../../limits.ts';
import type { Measure } from '../../measures/measures.ts';
import { loadPlan } from '../../sample/plan.ts';
import { loadCohort } from '../../sample/read.ts';
import { readLabels } from '../../table/labels.ts';
import { listSome, plural } from '../../text.ts';
import type { RegionsOptions } from './options.ts';
import { tractDamage, type Tract } from './tract-damage.ts';

const TRACTS_A_TASK = 8;

interface Batch {
  tracts: (Tract & { image: string; name: string })[];
  inputs: Digest[];
}

/** The plan has found the images, since the orchestrator may not look at the dataset. */
async function tractTasks(job: JobView<RegionsOptions>): Promise<Task[]> {
  const { tracts, samples } = await loadPlan(job);
  return samples.flatMap((_, scoreIndex) => splitTasks(scoreIndex, tracts.length, TRACTS_A_TASK));
}

export const tractStage: Stage<RegionsOptions> = {
  name: 'tracts',
  label: 'Measuring the tracts',
  tasks: tractTasks,
  async run(job, { scoreIndex, from, to }) {
    const [cohort, images] = await job.keep(`cohort-${scoreIndex}`, async () => {
      const plan = await loadPlan(job);
      return [await loadCohort(job, plan, plan.samples[scoreIndex]), plan.tracts] as const;
    });
    const files = hashing(await job.files());
    const tracts: Batch['tracts'] = [];
    for (const image of images.slice(from, to)) {
      const own = await tractDamage(files, image, cohort);
      const stem = withoutImageEnding(baseName(image));
      tracts.push(...own.map((tract, k) => ({ ...tract, image, name: own.length > 1 ? `${stem} ${k + 1}` : stem })));
    }
    return { result: { tracts, inputs: await files.digests() } satisfies Batch };
  },
};

/** Refuses too many tracts from the headers alone, and labels that have no one image to name. */
export async function checkTracts(files: Files, images: string[], { atlasLabels }: RegionsOptions): Promise<void> {
  if (atlasLabels && images.length > 1)
    throw optionError(
      'atlasLabels',
      'labels name the volumes of one 4D image. Separate maps are named by their files: leave this out.',
    );
  checkRegionCount('tracts', images.length);
  const headers = await mapConcurrently(images, 16, (image) => readHeader(files, image));
  checkRegionCount('tracts', sum(headers.map(({ volumes }) => volumes)));
}

/** One score's tracts under their names, and what is doubtful about them: swapped sides first. */
export async function loadTracts(
  job: Job<RegionsOptions>,
  scoreIndex: number,
  files: Files,
  grid?: Grid,
): Promise<{ measures: Measure[]; inputs: Digest[]; warnings: string[] }> {
  const tasks = (await tractTasks(job)).filter((task) => task.scoreIndex === scoreIndex);
  const batches = await mapConcurrently(tasks, 8, (task) => job.load<Batch>(`tracts/${taskName(task)}`));
  const tracts = batches.flatMap((batch) => batch.tracts);
  const { atlasLabels } = job.options;
  const warnings: string[] = [];
  if (atlasLabels && tracts.length) {
    const labels = await readLabels(files, atlasLabels, (warning) => warnings.push(warning));
    volumeNames(atlasLabels, labels, tracts).forEach((name, k) => (tracts[k].name = name));
  }
  const labelled = [...new Set(tracts.filter((tract) => tract.labelled).map(({ image }) => image))];
  if (labelled.length)
    warnings.unshift(
      `${listSome(labelled, 3)} looks like an atlas of region numbers, not a map of probability, and has been taken as one tract weighted by those numbers. If it is an atlas, give it as --atlas.`,
    );
  return {
    measures: tracts.map(({ name, values, runs }) => ({ name, values, runs })),
    inputs: batches.flatMap(({ inputs }) => inputs),
    // JSON has turned the NaN of an empty map into null.
    warnings: [
      ...sideWarnings(
        atlasLabels ?? 'the tracts',
        tracts.filter(({ x }) => x !== null),
        grid,
      ),
      ...warnings,
    ],
  };
}

/** Labels may count the volumes from 1 or from 0, and those from 1 may name the background too. */
function volumeNames(file: string, labels: Map<number, string>, tracts: { image: string }[]): string[] {
  const names = [...labels]
    .sort(([a], [b]) => a - b)
    .filter(([index, name]) => index || !/^(background|unknown|unclassified|none|clear label|\?+)$/i.test(name));
  const first = names[0]?.[0];
  if (names.length !== tracts.length || first > 1 || names.some(([index], k) => index !== first + k))
    throw fileError(
      file,
      `it names ${plural(names.length, 'region')}, numbered ${first} to ${names.at(-1)?.[0]}, but ${tracts[0].image} has ${plural(tracts.length, 'volume')}. Give one name for each volume, numbered in their order.`,
    );
  return names.map(([, name]) => name);
}
