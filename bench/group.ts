import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { contrastOf, rowMakerOf, shapeOf, statisticOfContrast } from '../core/analyses/group/contrast.ts';
import { fitSlab } from '../core/analyses/group/fit.ts';
import { groupOptions, type GroupOptions } from '../core/analyses/group/options.ts';
import { correctionsFor } from '../core/analyses/group/permute.ts';
import { studyOfSample } from '../core/analyses/group/table-design.ts';
import { joinInto, range } from '../core/arrays.ts';
import { positionOf, voxelCount } from '../core/image/grid.ts';
import { writeMap, type Region } from '../core/image/write.ts';
import { parseOptions } from '../core/job/options.ts';
import { DenseSource } from '../core/permute/dense.ts';
import { Engine } from '../core/permute/engine.ts';
import { Random } from '../core/random.ts';
import { writeTsv } from '../core/table/write.ts';
import { count } from '../core/text.ts';
import { isInBrain, MNI_2MM } from './brain.ts';
import { scratch } from './harness.ts';
import { profileJob, type Profile } from './profiled-job.ts';
import { pythonTimer, race } from './race.ts';
import { printGrowth } from './scale.ts';
import { gaussianFields } from './validation/fields.ts';
import { sampleOf } from './validation/trial.ts';

const SUBJECTS = 100;
const QUESTION = { effect: 'group', covariates: ['age', 'volume'] };

/** Smooth noise in a 2 mm brain, an image for each subject: four fields, each seen from many places. */
function brainImages(random: Random): { region: Region; images: Float32Array[] } {
  const voxels = Uint32Array.from(range(voxelCount(MNI_2MM)).filter((voxel) => isInBrain(positionOf(MNI_2MM, voxel))));
  const noise = gaussianFields(MNI_2MM.shape, [3, 3, 3], random);
  const fields = range(4).map(() => Float32Array.from(noise()));
  const images = range(SUBJECTS).map((s) => {
    const [field, image, by] = [fields[s % 4], new Float32Array(voxels.length), random.below(voxelCount(MNI_2MM))];
    for (let index = 0; index < image.length; index++) image[index] = field[(voxels[index] + by) % field.length];
    return image;
  });
  return { region: { grid: MNI_2MM, voxels }, images };
}

export function groupKernels(): void {
  const random = new Random(1);
  const { region, images } = brainImages(random);
  const voxels = region.voxels.length;
  const options = parseOptions(groupOptions, { images: ['images'], ...QUESTION });
  const covariates = QUESTION.covariates.map((name) => ({ name, values: images.map(() => random.normal()) }));
  const { columns, questions } = studyOfSample({ ...sampleOf(images.map((_, s) => s % 2)), covariates }, options);
  const contrast = contrastOf(columns, questions[0], undefined, options);
  const data = new Float64Array(voxels * SUBJECTS);
  images.forEach((image, s) => image.forEach((value, index) => (data[index * SUBJECTS + s] = value)));
  const { values } = fitSlab(data, contrast);
  const engineOf = (changes: Partial<GroupOptions>): Engine =>
    new Engine(
      new DenseSource(shapeOf(contrast, voxels), statisticOfContrast(contrast, 1), options.v, rowMakerOf(contrast)).add(
        values,
      ),
      correctionsFor({ region, v: options.v }, { ...options, ...changes }),
    );
  race(
    `One shuffle of ${count(voxels)} voxels × ${SUBJECTS} subjects, with a group and two covariates, on one core, v up to 1,000`,
    3,
    pythonTimer('bench/baseline.py', String(voxels), String(SUBJECTS)),
    {
      Voxels: engineOf({}),
      'With clusters at p = 0.001': engineOf({ clusterP: [0.001] }),
      'With TFCE': engineOf({ tfce: true }),
    },
  );
}

/** The files and options of a study of two groups. */
export function groupStudy(subjects: number): Record<string, string | string[]> {
  const random = new Random(1);
  const { region, images } = brainImages(random);
  const folder = scratch();
  for (const s of range(subjects)) {
    // Past the first hundred, each is one of them moved along.
    const [image, by] = [images[s % SUBJECTS], 7919 * Math.floor(s / SUBJECTS)];
    const moved = joinInto(new Float32Array(image.length), [image.subarray(by), image.subarray(0, by)]);
    writeFileSync(join(folder, `s${s}.nii.gz`), writeMap(region, moved, { description: '' }));
  }
  const rows = range(subjects).map((s) => [`s${s}`, s % 2 ? 'patient' : 'control', random.normal(), random.normal()]);
  const table = join(scratch(), 'subjects.tsv');
  writeFileSync(table, writeTsv(['image', QUESTION.effect, ...QUESTION.covariates], rows));
  return { images: [folder], table, ...QUESTION };
}

export async function groupScale(): Promise<void> {
  const profiles: Profile[] = [];
  for (const subjects of [SUBJECTS, 10 * SUBJECTS])
    profiles.push(await profileJob({ ...groupStudy(subjects), clusterP: [0.001], permutations: 1000 }, 2, 'group'));
  printGrowth(
    `group on a 2 mm brain, with clusters and 1,000 shuffles: ${SUBJECTS} subjects against ${count(10 * SUBJECTS)}`,
    profiles,
  );
}
