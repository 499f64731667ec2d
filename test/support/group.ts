// Group studies, and their statistics in plain float64. Nothing here is shared with the product.
import { csv, generator, times } from './cohort.ts';
import { nifti } from './nifti.ts';
import { inner, less } from './reference.ts';

/** Freedman and Lane's: gives the t (one effect column) or F map, with the nuisance's residuals rearranged by `move`. */
export function referenceMaps(images, effect, nuisance) {
  const [reduced, full] = [less(nuisance), less([...nuisance, ...effect])];
  const df = images.length - effect.length - nuisance.length;
  const residuals = images[0].map((_, voxel) => reduced(images.map((image) => image[voxel])));
  return (move = (values) => values) =>
    residuals.map((own) => {
      const y = reduced(move(own));
      const left = inner(full(y), full(y));
      const f = (inner(y, y) - left) / effect.length / (left / df);
      return effect.length > 1 ? f : Math.sign(inner(y, effect[0])) * Math.sqrt(Math.max(0, f));
    });
}

export const GROUP_SHAPE = [7, 6, 5];

export const imageFiles = (images, shape = GROUP_SHAPE) =>
  Object.fromEntries(images.map((image, s) => [`images/s${String(s + 1).padStart(2, '0')}.nii`, nifti(shape, image)]));

/** Noise that is smooth along the rows, on a large mean; `dose` and `arm` act on the first forty voxels. */
export function groupStudy({ subjects = 18, seed = 1, level = 50 } = {}) {
  const { normal } = generator(seed);
  const age = times(subjects, () => Math.round(60 + 10 * normal()));
  const columns = {
    dose: age.map((value) => Number((value / 10 + normal()).toFixed(3))),
    age,
    arm: times(subjects, (s) => (s % 2 ? 'treated' : 'untreated')),
    site: times(subjects, (s) => ['a', 'b', 'c'][Math.floor((3 * s) / subjects)]),
    person: times(subjects, (s) => `person ${s >> 1}`),
  };
  const images = times(subjects, (s) => {
    const white = times(211, normal);
    return times(210, (voxel) =>
      Math.fround(
        level +
          white[voxel] +
          white[voxel + 1] +
          (age[s] - 60) / 10 +
          (voxel < 40) * (3 * (s % 2) + columns.dose[s] - 6),
      ),
    );
  });
  const table = csv([
    ['image', ...Object.keys(columns)],
    ...images.map((_, s) => [
      `s${String(s + 1).padStart(2, '0')}`,
      ...Object.values(columns).map((values) => values[s]),
    ]),
  ]);
  return {
    ...columns,
    images,
    files: { ...imageFiles(images), 't.csv': table },
    options: { images: ['images'], table: 't.csv', permutations: 39, v: [1, 10] },
  };
}
