import { joinInto, mapConcurrently, range, sum } from '../../arrays.ts';
import { voxelsOf } from '../../cohort/runs.ts';
import { optionError } from '../../errors.ts';
import type { Region } from '../../image/write.ts';
import type { NullSource } from '../../inference/nulls.ts';
import { usableV } from '../../inference/options.ts';
import { chunksOf, permuteStageOf, type PermutationCost } from '../../inference/permute.ts';
import { singleTask, taskName, type Job, type JobView, type Stage, type Task } from '../../job/analysis.ts';
import { denseCost, DenseSource } from '../../permute/dense.ts';
import { Engine, type Corrections } from '../../permute/engine.ts';
import { count } from '../../text.ts';
import { rowMakerOf, shapeOf, statisticOfContrast, type Contrast } from './contrast.ts';
import { slabObject, type SlabCount } from './fit.ts';
import { checkValueCount } from './limits.ts';
import { groupModelOf, type GroupModel } from './model.ts';
import type { GroupOptions } from './options.ts';
import { loadExtent, loadGroupPlan } from './plan.ts';
import { loadBatches } from './read.ts';

/** The number of values that a worker fetches at once, in addition to those in the kernel. */
const VALUES_IN_FLIGHT = 30e6;
/** This many downloads fill a worker's network link. More would only wait in a queue. */
const SLABS_IN_FLIGHT = 4;

/** The tested voxels, and the shuffles to be run on them. */
export interface GroupLayout extends GroupModel {
  region: Region;
  /** The slabs, each with its number of tested voxels. */
  slabs: (Task & { voxels: number })[];
  v: number[];
}

const LAYOUT = `prepare/${taskName(singleTask(0))}`;

const groupCosts = (job: JobView<GroupOptions>): Promise<PermutationCost[]> => job.load(LAYOUT);
export const loadLayout = (job: Job<GroupOptions>): Promise<GroupLayout> => job.load(`${LAYOUT}.layout`);

const sharesOf = (options: GroupOptions, contrasts: Contrast[], voxels: number): PermutationCost[] =>
  contrasts.map((contrast) => {
    const dense = denseCost(shapeOf(contrast, voxels));
    const enhanced = options.tfce ? options.tails * (2 * dense + 5e-8 * voxels) : 0;
    return { cost: dense * (1 + 100 * (options.clusterP[0] ?? 0)) + enhanced, permutations: contrast.shuffles };
  });

/** About how many chunks there will be, once the images are read. */
export async function chunksAhead(job: JobView<GroupOptions>): Promise<number> {
  const [plan, batches] = await Promise.all([loadGroupPlan(job), loadExtent(job).then((own) => loadBatches(job, own))]);
  const costs = sharesOf(
    plan.options,
    groupModelOf(plan, batches).contrasts,
    Math.min(...batches.map(({ filled }) => filled)),
  );
  return sum(costs.map((_, scoreIndex) => chunksOf(job.pace, costs, scoreIndex).length));
}

export const layoutStage: Stage<GroupOptions> = {
  name: 'prepare',
  label: 'Finding the mask',
  tasks: async () => [singleTask(0)],
  async run(job) {
    const [plan, extent] = await Promise.all([loadGroupPlan(job), loadExtent(job)]);
    const { options, grid, candidates } = plan;
    const model = groupModelOf(plan, await loadBatches(job, extent));
    const slabs = await mapConcurrently(extent.slabs, 16, (slab) =>
      Promise.all([job.load<SlabCount>(slabObject(slab)), job.load<Uint32Array>(slabObject(slab, 'indices'))]),
    );
    const [voxels, dropped] = [sum(slabs.map(([own]) => own.voxels)), sum(slabs.map(([own]) => own.dropped))];
    if (voxels === 0 && dropped === 0 && model.least < extent.images)
      throw optionError(
        'minLesions',
        `no voxel is non-zero in ${model.least} of the ${count(extent.images)} images. Lower it.`,
      );
    const warnings = [...model.warnings, ...maskWarnings(voxels, dropped, options.mask)];
    checkValueCount(voxels, extent.images, options.mask);
    const all = voxelsOf(candidates);
    const region = {
      grid,
      voxels: joinInto(
        new Uint32Array(voxels),
        slabs.map(([, indices]) => indices.map((index) => all[index])),
      ),
    };
    const v = usableV(options.v, voxels, (warning) => warnings.push(warning));
    return {
      result: sharesOf(options, model.contrasts, voxels),
      attachments: {
        layout: {
          ...model,
          region,
          slabs: extent.slabs.map((slab, k) => ({ ...slab, voxels: slabs[k][0].voxels })),
          v,
          warnings,
        } satisfies GroupLayout,
      },
    };
  },
};

/** The edge of the brain differs among subjects, which loses about a quarter of the voxels in any study. */
const MUCH_DROPPED = 0.4;

function maskWarnings(voxels: number, dropped: number, mask?: string): string[] {
  const remedy = mask
    ? 'Check that the images cover it, and replace NaN by a number where that is right.'
    : 'If zeros are data, as in maps of disconnection, give a --mask or --min-lesions; else check for an image that is empty or misplaced.';
  const lacking = mask ? 'not finite' : 'zero or not finite';
  if (voxels === 0)
    throw optionError(
      mask ? 'mask' : 'images',
      `the mask is empty: every voxel is ${lacking} in some image. ${remedy}`,
    );
  if (dropped <= (mask ? 0 : MUCH_DROPPED * (voxels + dropped))) return [];
  return [
    `${count(dropped)} of the ${count(voxels + dropped)} voxels ${mask ? `of ${mask}` : 'that hold data'} are ${lacking} in some image, and are not tested. ${remedy}`,
  ];
}

/** Which null distributions are made, and where. Each voxel is a patch of its own. */
export function correctionsFor(
  { region, v }: Pick<GroupLayout, 'region' | 'v'>,
  options: GroupOptions,
): Required<Pick<Corrections, 'space'>> & Corrections {
  const promises = { alpha: options.alpha, fdrQ: options.fdrQ, voxels: region.voxels.length };
  return { ...options, v, promises, space: { region, patchOf: region.voxels.map((_, index) => index) } };
}

export const groupNulls: NullSource<GroupOptions> = {
  costs: groupCosts,
  async joint(job) {
    const contrasts = job.options.joint ? (await groupCosts(job)).length : 0;
    return contrasts > 1 ? range(contrasts) : [];
  },
  statistics: async (job) =>
    (await loadLayout(job)).contrasts.map((contrast) => statisticOfContrast(contrast, job.options.tails)),
};

export const groupPermuteStage = permuteStageOf<GroupOptions>({
  costs: groupCosts,
  async engine(job, scoreIndex) {
    const [{ options }, layout] = await Promise.all([loadGroupPlan(job), loadLayout(job)]);
    const contrast = layout.contrasts[scoreIndex];
    const shape = shapeOf(contrast, layout.region.voxels.length);
    const source = new DenseSource(shape, statisticOfContrast(contrast, options.tails), layout.v, rowMakerOf(contrast));
    const sizes = layout.slabs.map(({ voxels }) => voxels);
    const atOnce = Math.min(SLABS_IN_FLIGHT, Math.floor(VALUES_IN_FLIGHT / (shape.subjects * Math.max(...sizes))));
    await mapConcurrently(layout.slabs, atOnce, async (slab, k) =>
      source.add(await job.load<Int32Array>(slabObject(slab, `values-${scoreIndex}`)), sum(sizes.slice(0, k))),
    );
    return new Engine(source, correctionsFor(layout, options));
  },
});
