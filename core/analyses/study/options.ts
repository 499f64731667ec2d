import * as z from 'zod';
import { inferenceOptions } from '../../inference/options.ts';
import { displayOptions, extraAtlasOptions, imageFile, probability, tractogramFiles } from '../../job/options.ts';
import { curveOrLine, hypothesis, methods, scoreType } from '../../sample/model-options.ts';
import { cappedMinLesions, cohortOptions, familyOptions, moderator, type WithSettled } from '../../sample/options.ts';

const { permutations, seed } = inferenceOptions.shape;

export const studyOptions = cohortOptions.extend({
  minLesions: cappedMinLesions,
  compare: familyOptions.compare,
  atlas: imageFile(
    'The regions to test: an image of region numbers on any grid, or a standard atlas (default: aal)',
  ).optional(),
  atlasLabels: displayOptions.atlasLabels,
  ...extraAtlasOptions,
  streamlines: tractogramFiles(
    "The connections to test: healthy people's tracts in the lesions' space (default: hcp1065)",
  ),
  volumeControl: curveOrLine,
  methods,
  scoreType,
  hypothesis,
  moderator,
  permutations,
  seed,
  alpha: probability(0.05, 'The chance of naming a place when location does not matter'),
  underlay: displayOptions.underlay,
});

export type StudyOptions = z.output<typeof studyOptions>;
export type ResolvedStudyOptions = WithSettled<StudyOptions> &
  Required<Pick<StudyOptions, 'volumeControl' | 'methods'>>;

/** The kinds that a study runs, each into the folder of its name. */
export const MEMBERS = ['lesion', 'regions', 'disconnection', 'foci'] as const;
export type MemberName = (typeof MEMBERS)[number];

/** What each of them tests. */
export const TESTED: Record<MemberName, string> = {
  lesion: 'Voxels',
  regions: 'Regions',
  disconnection: 'Connections',
  foci: 'Foci',
};
