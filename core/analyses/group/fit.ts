import { indicesAbove, mapConcurrently } from '../../arrays.ts';
import type { FloatArray } from '../../inference/maps.ts';
import { taskName, type Stage, type Task } from '../../job/analysis.ts';
import { quantise, statisticOfCorrelation } from '../../permute/dense.ts';
import { inner, projectOut } from '../../stats/regression.ts';
import { shapeOf, withoutGroupMeans, type Contrast } from './contrast.ts';
import { groupModelOf } from './model.ts';
import { addNoise, noNoise, type Noise } from './noise.ts';
import type { GroupOptions } from './options.ts';
import { loadExtent, loadGroupPlan } from './plan.ts';
import { BROKEN, imageBatches, isKept, loadBatches, type SlabPiece } from './read.ts';

/**
 * The number of a slab's voxels that are tested, and of those that are dropped although enough images have data there.
 */
export interface SlabCount {
  voxels: number;
  dropped: number;
}

/** The fit of one contrast at the tested voxels of one slab. */
export interface SlabFit {
  statistic: Float64Array;
  /** The contrast of the coefficients, in the images' units. */
  estimate: Float32Array;
  noise: Noise;
}

/**
 * A voxel with data in less than this share of the images is taken to be outside the brain, and is not counted as
 * dropped.
 */
const FAIR_SHARE = 0.1;
/** The number of a slab's voxels from which the noise is described. */
const NOISE_VOXELS = 5000;

export const slabObject = (slab: Task, name?: string): string => `fit/${taskName(slab)}${name ? `.${name}` : ''}`;

export const fitStage: Stage<GroupOptions> = {
  name: 'fit',
  label: 'Fitting the model',
  tasks: async (job) => (await loadExtent(job)).slabs,
  async run(job, slab) {
    const [plan, extent, { contrasts, least }] = await job.keep('model', async () => {
      const [own, size] = await Promise.all([loadGroupPlan(job), loadExtent(job)]);
      return [own, size, groupModelOf(own, await loadBatches(job, size))] as const;
    });
    const batches = imageBatches(extent, job.pace);
    const pieces = await mapConcurrently(batches, 32, (batch) =>
      job.load<SlabPiece>(`read/${taskName(batch)}.${taskName(slab)}`),
    );
    const n = extent.images;
    const present = new Uint16Array(slab.to - slab.from);
    for (const piece of pieces) addTo(present, piece.present);
    const isTested = present.map((images) => Number(images >= least && images < BROKEN));
    const indices = indicesAbove(isTested, 0);
    const data = transposed(pieces, batches, isTested, indices.length);

    const attachments: Record<string, unknown> = { indices: indices.map((i) => slab.from + i) };
    for (const [scoreIndex, contrast] of contrasts.entries()) {
      // Each fit is made only when it is stored, so that the fits of many contrasts are never in memory together.
      let made: ReturnType<typeof fitSlab> | undefined;
      attachments[`values-${scoreIndex}`] = () => (made = fitSlab(data, contrast)).values;
      attachments[`fit-${scoreIndex}`] = () => {
        const fit = made?.fit;
        made = undefined;
        return fit;
      };
    }
    // A voxel that is zero in some images counts as dropped only if the mask requires data in every image.
    const countsAsDropped = (images: number): boolean =>
      (images >= BROKEN || least === n) && images % BROKEN >= (plan.options.mask ? 0 : Math.max(2, FAIR_SHARE * n));
    const dropped = present.reduce((total, images, i) => total + Number(!isTested[i] && countsAsDropped(images)), 0);
    return { result: { voxels: indices.length, dropped } satisfies SlabCount, attachments };
  },
};

function addTo(totals: Uint16Array, counts: Uint16Array): void {
  for (let i = 0; i < totals.length; i++) totals[i] = (totals[i] + (counts[i] % BROKEN)) | (counts[i] & BROKEN);
}

/** The rows of this many voxels stay in the cache while each batch fills in its images. */
const BLOCK_VOXELS = 256;

/** The batches' values at the tested voxels, one voxel after another. */
function transposed(pieces: SlabPiece[], batches: Task[], isTested: Uint16Array, voxels: number): FloatArray {
  const n = batches[batches.length - 1].to;
  const data = new (pieces.every(({ values }) => values instanceof Float32Array) ? Float32Array : Float64Array)(
    voxels * n,
  );
  // For each batch, how many of its own voxels, and of the rows, lie before the block.
  const [taken, rows] = [new Int32Array(pieces.length), new Int32Array(pieces.length)];
  const transpose = (b: number, first: number, end: number): void => {
    const { present: own, values } = pieces[b];
    const images = batches[b].to - batches[b].from;
    const stride = values.length / images;
    for (let i = first; i < end; i++) {
      const kept = isKept(own[i]);
      if (isTested[i] && kept)
        for (let s = 0, to = n * rows[b] + batches[b].from; s < images; s++)
          data[to + s] = values[s * stride + taken[b]];
      rows[b] += isTested[i];
      if (kept) taken[b]++;
    }
  };
  for (let first = 0; first < isTested.length; first += BLOCK_VOXELS)
    for (let b = 0; b < pieces.length; b++) transpose(b, first, Math.min(isTested.length, first + BLOCK_VOXELS));
  return data;
}

/**
 * Adjusts each voxel for the nuisance terms, and tests it. `data` holds one voxel after another. A constant voxel gets
 * 0.
 */
export function fitSlab(data: FloatArray, contrast: Contrast): { values: Int32Array; fit: SlabFit } {
  const { effect, nuisance, absorbed, isF } = contrast;
  const n = effect[0].length;
  const shape = shapeOf(contrast, data.length / n);
  const values = new Int32Array(data.length);
  const fit = {
    statistic: new Float64Array(shape.voxels),
    estimate: new Float32Array(shape.voxels),
    noise: noNoise(n),
  };
  const stride = Math.ceil(shape.voxels / NOISE_VOXELS);
  const [y, totals] = [new Float64Array(n), new Float64Array(2 * n)];
  for (let voxel = 0, at = 0; at < data.length; voxel++, at += n) {
    let varies = false;
    for (let s = 0; s < n; s++) varies = (y[s] = data[at + s]) !== data[at] || varies;
    if (!varies) continue;
    const before = inner(y, y);
    if (absorbed) withoutGroupMeans(y, absorbed, totals);
    const length = quantise(projectOut(y, nuisance), before, values, at);
    if (length === 0) continue;
    const along = isF
      ? Math.sqrt(effect.reduce((total, column) => total + inner(column, y) ** 2, 0))
      : inner(effect[0], y);
    fit.statistic[voxel] = statisticOfCorrelation(shape, along / length);
    fit.estimate[voxel] = along / contrast.length;
    if (voxel % stride === 0) addNoise(fit.noise, projectOut(y, effect));
  }
  return { values, fit };
}
