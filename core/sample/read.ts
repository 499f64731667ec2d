import { mapConcurrently } from '../arrays.ts';
import { assembleCohort, type Cohort } from '../cohort/assemble.ts';
import { readLesions, type LesionImage } from '../cohort/lesion.ts';
import type { LesionRule } from '../cohort/levels.ts';
import { refuseUniformLesions, underOneRule } from '../cohort/one-rule.ts';
import { notStandardSentence, REGISTER } from '../cohort/spaces.ts';
import { optionError, Problems, type Problem } from '../errors.ts';
import { hashing, type Digest } from '../files/digests.ts';
import { baseName } from '../files/names.ts';
import type { Grid } from '../image/grid.ts';
import { whyNotStandard } from '../image/space.ts';
import { TEMPLATES } from '../image/templates.ts';
import { LEAST_BATCH, splitTasks, taskName, type Job, type JobView, type Stage, type Task } from '../job/analysis.ts';
import { loadFirstPlan, type Plan } from './plan.ts';
import type { Sample } from './sample.ts';

interface Batch {
  images: LesionImage[];
  problems: Problem[];
  inputs: Digest[];
}

const batchesOf = ({ pace }: JobView<unknown>, { images }: Pick<Plan, 'images'>): Task[] =>
  splitTasks(0, images.length, Math.min(32, Math.max(LEAST_BATCH, Math.ceil(images.length / (16 * pace.workers)))));

export const readStage: Stage<unknown> = {
  name: 'read',
  label: 'Reading the images',
  tasks: async (job) => batchesOf(job, await loadFirstPlan(job)),
  async run(job, { from, to }) {
    const plan = await job.keep('plan', () => loadFirstPlan(job));
    const files = hashing(await job.files());
    const problems = new Problems();
    // With two under way, one is fetched while the other is unpacked.
    const images = await mapConcurrently(plan.images.slice(from, to), 2, async (name) => {
      await job.checkpoint();
      const reading =
        name === plan.options.mask
          ? readLesions(files, name, 'mask')
          : readLesions(files, name, 'lesion', plan.options);
      return reading.catch((error) => void problems.add(error));
    });
    const inputs = problems.list.length ? [] : await files.digests();
    const byText = <T>(items: T[]): T[] => items.toSorted((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
    return {
      result: {
        images: images.filter((image) => image !== undefined),
        problems: byText(problems.list),
        inputs: byText(inputs),
      } satisfies Batch,
    };
  },
};

/** Every image that could be read, with the faults found so far. */
export async function loadImages(
  job: Job<unknown>,
  plan: Pick<Plan<LesionRule & { mask?: string }>, 'options' | 'images' | 'problems' | 'inputs'>,
): Promise<{ images: Map<string, LesionImage>; problems: Problems; inputs: Digest[] }> {
  const batches = await mapConcurrently(batchesOf(job, plan), 48, (task) => job.load<Batch>(`read/${taskName(task)}`));
  const problems = new Problems();
  problems.list.push(...plan.problems, ...batches.flatMap((batch) => batch.problems));
  const read = batches.flatMap((batch) => batch.images);
  const lesions = underOneRule(
    read.filter(({ name }) => name !== plan.options.mask),
    plan.options,
    problems,
  );
  return {
    images: new Map([...read, ...lesions].map((image) => [image.name, image])),
    problems,
    inputs: [...plan.inputs, ...batches.flatMap((batch) => batch.inputs)],
  };
}

/** A sample's lesions on one grid. Every fault found in the table or the images so far is thrown here, together. */
export async function loadCohort(
  job: Job<unknown>,
  plan: Plan,
  sample: Sample | undefined,
): Promise<Cohort & { inputs: Digest[] }> {
  const { images, problems, inputs } = await loadImages(job, plan);
  const { mask, mirror } = plan.options;
  const subjects =
    sample?.subjects ??
    plan.images.filter((image) => image !== mask).map((image) => ({ id: image, rows: [], image, volume: 0 }));
  const readable = subjects.filter(({ image }) => images.has(image));
  const cohort = readable.length
    ? problems.attempt(() => assembleCohort(readable, images, mask && images.has(mask) ? mask : undefined, mirror))
    : undefined;
  problems.throwIfAny();
  const { grid, lesions } = cohort as Cohort;
  refuseUniformLesions(lesions);
  refuseStandardAnatomy(plan.options, grid);
  return { ...(cohort as Cohort), inputs };
}

/** In another space, a standard atlas or tractogram would give every finding a wrong name and side. */
export function refuseStandardAnatomy(options: object, grid: Grid): void {
  const why = whyNotStandard(grid);
  if (!why) return;
  for (const option of ['atlas', 'extraAtlas', 'streamlines']) {
    const given = [(options as Record<string, string | string[] | undefined>)[option] ?? []].flat();
    const { title } = TEMPLATES.find(({ files }) => given.some((name) => baseName(name) === files[0]?.name)) ?? {};
    if (title)
      throw optionError(
        option,
        `${title} lies in MNI space. ${notStandardSentence(why)} Give one in the lesions' space, or register the lesions. ${REGISTER}`,
      );
  }
}
