import { generator, strokeLesions, studyFiles, times } from './cohort.ts';
import { coordinates } from './nifti.ts';

export const FOCI_SHAPE = [16, 14, 12];

/** A study whose `deficit` is the damage to balls around `places`, plus age and noise. */
export function fociStudy({ subjects = 60, seed = 1, places = [[6, 7, 6]], noise = 0.05 } = {}) {
  const random = generator(seed);
  const shape = FOCI_SHAPE;
  const lesions = strokeLesions(subjects, shape, random, 0.45);
  const truth = lesions[0].map((_, voxel) =>
    Number(places.some((place) => Math.hypot(...coordinates(shape, voxel).map((x, a) => x - place[a])) < 2.6)),
  );
  const size = truth.filter(Boolean).length;
  const age = times(subjects, () => 40 + random.below(40));
  const site = times(subjects, (s) => ['north', 'south', 'east'][s % 3]);
  const deficit = lesions.map(
    (lesion, s) =>
      lesion.filter((value, voxel) => value && truth[voxel]).length / size + 0.004 * age[s] + noise * random.normal(),
  );
  const columns = { deficit, naming: deficit.map((value) => -value), age, site, luck: times(subjects, random.normal) };
  return {
    shape,
    lesions,
    truth,
    ...columns,
    files: studyFiles(shape, lesions, columns),
    options: { scores: 'scores.csv', score: ['deficit'], deficit: 'high', fwhm: 8, permutations: 199, bootstraps: 4 },
  };
}
