import { csv, generator, times, volumesOf } from './cohort.ts';
import { coordinates, nifti } from './nifti.ts';
import { tck } from './tractograms.ts';

const SHAPE = [20, 12, 10];
/** The midline runs between the voxels 9 and 10. */
const affine = [
  [4, 0, 0, -38],
  [0, 4, 0, -30],
  [0, 0, 4, -10],
];
const inMillimetres = (at) => at.map((index, axis) => affine[axis][axis] * index + affine[axis][3]);
const regionAt = ([i, j, k]) => 1 + 4 * (i > 9) + (j > 5) + 2 * (k > 4);
export const REGIONS = ['L', 'R'].flatMap((side) =>
  ['Putamen', 'Insula', 'Angular', 'Precentral'].map((name) => `${name}_${side}`),
);

/** Like acute strokes: most are small, and they lie in either hemisphere. Each hemisphere has four regions and one bundle. */
export function acuteStudy({ subjects = 120, seed = 1 } = {}) {
  const random = generator(seed);
  const voxels = times(20 * 12 * 10, (voxel) => coordinates(SHAPE, voxel));
  const left = times(subjects, (s) => Number(s % 2 === 0));
  const lesions = left.map((isLeft) => {
    const centre = [(isLeft ? 2 : 12) + 5 * random.uniform(), 2 + 7 * random.uniform(), 2 + 5 * random.uniform()];
    const radius = 1.1 + 6 * random.uniform() ** 2;
    return voxels.map((at) =>
      Number(at[0] < 10 === Boolean(isLeft) && Math.hypot(...at.map((x, a) => x - centre[a])) < radius),
    );
  });
  const damage = Object.fromEntries(
    REGIONS.map((name, r) => [
      name,
      lesions.map((own) => own.filter((is, v) => is && regionAt(voxels[v]) === r + 1).length / 300),
    ]),
  );
  const bundle = (i, k) => times(9, (s) => times(12, (j) => inMillimetres([i + (s % 3), j, k + Math.floor(s / 3)])));
  const images = Object.fromEntries(
    lesions.map((own, s) => [`lesions/p${s + 1}.nii`, nifti(SHAPE, own, { type: 'uint8', affine })]),
  );
  return {
    random,
    lesions,
    left,
    damage,
    volumes: volumesOf(lesions),
    bundle,
    /** The files, with a table of these columns. */
    files: (columns) => ({
      ...images,
      'scores.csv': csv([
        ['id', ...Object.keys(columns)],
        ...times(subjects, (s) => [`p${s + 1}`, ...Object.values(columns).map((own) => own[s])]),
      ]),
      'atlas.nii': nifti(SHAPE, voxels.map(regionAt), { type: 'uint8', affine }),
      'names.txt': REGIONS.map((name, r) => `${r + 1} ${name}\n`).join(''),
      'bundles/tract_L.tck': tck(bundle(2, 6)),
      'bundles/tract_R.tck': tck(bundle(14, 2)),
    }),
    options: { lesions: ['lesions'], scores: 'scores.csv', score: ['y'], deficit: 'high', permutations: 199 },
    atlas: { atlas: 'atlas.nii', atlasLabels: 'names.txt' },
  };
}
