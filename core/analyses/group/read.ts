import { gather, indicesAbove, mapConcurrently, spreadIndices, sum } from '../../arrays.ts';
import { voxelsOf } from '../../cohort/runs.ts';
import { fileError, Problems, type Problem } from '../../errors.ts';
import { hashing, type Digest } from '../../files/digests.ts';
import { crc32 } from '../../files/platform.ts';
import { readHeader } from '../../image/read.ts';
import { streamSeries } from '../../image/series.ts';
import type { FloatArray } from '../../inference/maps.ts';
import {
  LEAST_BATCH,
  splitTasks,
  taskName,
  type JobView,
  type Pace,
  type Stage,
  type Task,
} from '../../job/analysis.ts';
import type { GroupOptions } from './options.ts';
import { fitsFloat32, loadExtent, loadGroupPlan, type Extent } from './plan.ts';

// The images are read in batches, and the model is fitted in slabs of voxels. So each batch leaves a piece for each slab.

/** One batch's images within one slab. */
export interface SlabPiece {
  /**
   * For each of the slab's voxels, the number of images in which it is finite and not zero. BROKEN is added if any value
   * is not finite.
   */
  present: Uint16Array;
  /** The values at the voxels for which `isKept` is true, one image after another. */
  values: FloatArray;
}

export interface GroupBatch {
  problems: Problem[];
  warnings: { name: string; warnings: string[] }[];
  inputs: Digest[];
  /** Each image's checksum, to find a copied file. */
  marks: number[];
  /** For each image, whether it holds one value besides zero, as a mask does. */
  binary: boolean[];
  /** The number of voxels that hold data in any image of the batch. */
  filled: number;
  /**
   * Each image's sum; whether any value is negative; and, for a sample of voxels, the number of images that are not zero
   * there.
   */
  sums: number[];
  negative: boolean;
  sampled: number[];
}

/** A flag that is larger than any number of images. */
export const BROKEN = 1 << 15;
const SAMPLED_VOXELS = 8000;

/** A voxel that is left out is zero in all the batch's images, or cannot be tested. */
export const isKept = (present: number): boolean => present > 0 && present < BROKEN;

/** Each batch of a 4D image must unpack all the volumes before it, so those batches are as large as memory allows. */
const BATCH_BYTES = { stacked: 500e6, files: 200e6 };

export function imageBatches({ images, stacked, candidates, bytes }: Extent, { workers }: Pace): Task[] {
  const most = Math.max(1, Math.floor(BATCH_BYTES[stacked ? 'stacked' : 'files'] / (candidates * bytes)));
  return splitTasks(
    0,
    images,
    stacked ? most : Math.min(most, 32, Math.max(LEAST_BATCH, Math.ceil(images / (4 * workers)))),
  );
}

class EnoughRead extends Error {}

export const groupReadStage: Stage<GroupOptions> = {
  name: 'read',
  label: 'Reading the images',
  tasks: async (job) => imageBatches(await loadExtent(job), job.pace),
  async run(job, { from, to }) {
    const [plan, extent] = await job.keep('plan', () => Promise.all([loadGroupPlan(job), loadExtent(job)]));
    const region = { grid: plan.grid, voxels: voxelsOf(plan.candidates) };
    const all = await job.files();
    // Only the last batch of a 4D image reads the whole file, so only that one computes its checksum.
    const files =
      extent.stacked && to < extent.images ? { ...all, digests: async (): Promise<Digest[]> => [] } : hashing(all);
    const problems = new Problems();
    const batch: GroupBatch = {
      problems: problems.list,
      warnings: [],
      inputs: [],
      marks: [],
      binary: [],
      filled: 0,
      sums: [],
      negative: false,
      sampled: [],
    };
    const images: FloatArray[] = [];
    const scratch = new Float64Array(region.voxels.length);
    const subjects = plan.subjects.slice(from, to);
    for (const name of new Set(subjects.map(({ image }) => image))) {
      const wanted = subjects.filter(({ image }) => image === name).map(({ volume = 0 }) => volume);
      try {
        const header = await readHeader(all, name);
        if (!extent.stacked && header.volumes > 1)
          throw fileError(
            name,
            `it holds ${header.volumes} volumes. Give one 3D image a subject, or one 4D stack of all subjects.`,
          );
        batch.warnings.push({ name, warnings: header.warnings });
        const visit = (values: Float64Array, volume: number): void => {
          if (wanted.includes(volume)) images.push(fitsFloat32(header) ? new Float32Array(values) : values.slice());
          if (to < extent.images && extent.stacked && volume === wanted.at(-1)) throw new EnoughRead();
        };
        await streamSeries(files, name, region, 'that of the first image', visit, NaN, scratch);
      } catch (error) {
        if (!(error instanceof EnoughRead)) problems.add(error);
      }
    }
    if (problems.list.length) return { result: batch };
    const pieces = extent.slabs.map((slab) => pieceOf(images, slab));
    const filled = sum(pieces.map(({ values }) => values.length / images.length));
    const marks = images.map((values) => crc32(values));
    return {
      result: {
        ...batch,
        marks,
        binary: images.map(isBinary),
        filled,
        ...sparsenessOf(images),
        inputs: await files.digests(),
      } satisfies GroupBatch,
      attachments: Object.fromEntries(extent.slabs.map((slab, k) => [taskName(slab), pieces[k]])),
    };
  },
};

function isBinary(values: FloatArray): boolean {
  const first = values.find(Boolean);
  return first !== undefined && values.every((value) => !value || value === first);
}

/** Larger than any real measurement; its square is still finite. */
const LARGEST = 1e100;

function sparsenessOf(images: FloatArray[]): Pick<GroupBatch, 'sums' | 'negative' | 'sampled'> {
  let negative = false;
  const sums = images.map((values) => {
    let total = 0;
    for (let i = 0; i < values.length; i++) {
      if (Math.abs(values[i]) < LARGEST) total += values[i];
      if (values[i] < 0) negative = true;
    }
    return total;
  });
  const sampled = spreadIndices(images[0].length, SAMPLED_VOXELS).map(
    (i) => images.filter((values) => values[i]).length,
  );
  return { sums, negative, sampled };
}

function pieceOf(images: FloatArray[], { from, to }: Task): SlabPiece {
  const present = new Uint16Array(to - from);
  for (const image of images) countPresent(present, image.subarray(from, to));
  const kept = indicesAbove(present, 0).filter((index) => isKept(present[index]));
  const values = new (images.every((image) => image instanceof Float32Array) ? Float32Array : Float64Array)(
    kept.length * images.length,
  );
  images.forEach((image, s) => gather(image.subarray(from), kept, values.subarray(s * kept.length)));
  return { present, values };
}

function countPresent(present: Uint16Array, image: FloatArray): void {
  for (let i = 0; i < present.length; i++)
    if (!(Math.abs(image[i]) < LARGEST)) present[i] |= BROKEN;
    else if (image[i] !== 0) present[i]++;
}

/** Throws every fault that the batches found, together. */
export async function loadBatches(job: JobView<GroupOptions>, extent: Extent): Promise<GroupBatch[]> {
  const batches = await mapConcurrently(imageBatches(extent, job.pace), 32, (task) =>
    job.load<GroupBatch>(`read/${taskName(task)}`),
  );
  const problems = new Problems();
  problems.list.push(...batches.flatMap((batch) => batch.problems));
  problems.throwIfAny();
  return batches;
}
