import { coordinates, nifti } from './nifti.ts';

/** Mulberry32: test data must not depend on the generator under test. */
export function generator(seed) {
  let state = Math.imul(seed + 1, 2654435761);
  const uniform = () => {
    state = (state + 0x6d2b79f5) | 0;
    let t = Math.imul(state ^ (state >>> 15), 1 | state);
    t = (t + Math.imul(t ^ (t >>> 7), 61 | t)) ^ t;
    return (((t ^ (t >>> 14)) >>> 0) + 0.5) / 2 ** 32;
  };
  const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());
  return { uniform, normal, below: (n) => Math.floor(uniform() * n) };
}

export const times = (n, make) => Array.from({ length: n }, (_, i) => make(i));

/** Overlapping balls, as arrays of 0 and 1. */
export function ballLesions(subjects, shape, random) {
  return times(subjects, () => {
    const centre = shape.map((n) => (0.15 + 0.7 * random.uniform()) * n);
    const radius = (0.25 + 0.3 * random.uniform()) * shape[0];
    return times(shape[0] * shape[1] * shape[2], (voxel) =>
      Number(Math.hypot(...coordinates(shape, voxel).map((x, a) => x - centre[a])) < radius),
    );
  });
}

/** Balls from very small to very large, as strokes are. */
export function strokeLesions(subjects, shape, random, largest = 0.55) {
  return times(subjects, () => {
    const centre = shape.map((n) => (0.2 + 0.6 * random.uniform()) * n);
    const radius = 1.2 + (largest * shape[0] - 1.2) * random.uniform();
    return times(shape[0] * shape[1] * shape[2], (voxel) =>
      Number(Math.hypot(...coordinates(shape, voxel).map((x, a) => x - centre[a])) < radius),
    );
  });
}

export const volumesOf = (lesions) => lesions.map((lesion) => lesion.reduce((a, b) => a + b));

/** The files of a study: `columns` holds an array for each heading. */
export const studyFiles = (shape, lesions, columns) => ({
  ...Object.fromEntries(lesions.map((lesion, i) => [`lesions/p${i + 1}.nii`, nifti(shape, lesion, { type: 'uint8' })])),
  'scores.csv': csv([
    ['id', ...Object.keys(columns)],
    ...lesions.map((_, i) => [`p${i + 1}`, ...Object.values(columns).map((values) => values[i])]),
  ]),
});

export const csv = (rows, delimiter = ',') => rows.map((row) => `${row.join(delimiter)}\n`).join('');

/** A small study whose `score` falls with damage to the middle voxel, as files and as plain arrays. */
export function smallStudy({ subjects = 24, shape = [10, 9, 8], seed = 1, effect = 3 } = {}) {
  const random = generator(seed);
  const lesions = ballLesions(subjects, shape, random);
  const middle = 3 + shape[0] * (4 + shape[1] * 4);
  const ids = times(subjects, (i) => `sub-${String(i + 1).padStart(2, '0')}`);
  const score = lesions.map((lesion) => Number((10 - effect * lesion[middle] + random.normal()).toFixed(2)));
  const age = times(subjects, () => 40 + random.below(40));
  const site = times(subjects, (i) => ['north', 'south', 'east'][i % 3]);
  const rows = [
    ['id', 'score', 'age', 'site', 'impaired'],
    ...ids.map((id, i) => [id, score[i], age[i], site[i], Number(score[i] < 9)]),
  ];
  const images = Object.fromEntries(
    ids.map((id, i) => [`lesions/${id}.nii.gz`, nifti(shape, lesions[i], { type: 'uint8', gzip: true })]),
  );
  return {
    shape,
    ids,
    lesions,
    score,
    age,
    site,
    rows,
    images,
    files: { ...images, 'scores.csv': csv(rows) },
    options: { scores: 'scores.csv', score: ['score'], permutations: 200 },
  };
}
