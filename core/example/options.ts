/** How the synthetic example is analysed. */
export const EXAMPLE_OPTIONS = {
  lesions: ['lesions'],
  scores: 'example-scores.csv',
  score: ['naming'],
  covariates: ['age'],
  underlay: 'brain.nii.gz',
};

const { lesions, scores, score, covariates, underlay } = EXAMPLE_OPTIONS;
const cohort = { lesions, scores, score, covariates };
const atlas = { atlas: 'atlas.nii.gz', atlasLabels: 'atlas-labels.tsv' };
const ofThree = (stem: string): string[] => [1, 2, 3].map((patient) => `fmri/${stem}-${patient}.nii.gz`);

/** An example of each kind. That of predict also needs the model that the example of foci writes. */
export const EXAMPLES = {
  study: { ...EXAMPLE_OPTIONS, ...atlas, streamlines: ['bundles'], permutations: 2000 },
  lesion: EXAMPLE_OPTIONS,
  check: EXAMPLE_OPTIONS,
  foci: { ...EXAMPLE_OPTIONS, permutations: 1000, bootstraps: 20 },
  predict: { lesions: ['new-patients'], scores: 'new-patients.csv', ...atlas, streamlines: ['bundles'], underlay },
  regions: { ...EXAMPLE_OPTIONS, ...atlas },
  disconnection: {
    ...EXAMPLE_OPTIONS,
    ...atlas,
    scores: 'repetition.csv',
    score: ['repetition'],
    streamlines: ['bundles'],
  },
  measure: { lesions: ['new-patients'], ...atlas, streamlines: ['bundles'], underlay },
  subsample: { ...cohort, permutations: 1000, repeats: 5 },
  group: { images: ['perfusion'], table: 'groups.csv', effect: 'group', tails: 2, permutations: 1000, underlay },
  threshold: { map: 'fmri/zstat.nii.gz', underlay },
  layers: { effect: 'fmri/effect-1.nii.gz', se: 'fmri/se-1.nii.gz', mu: 0.73, tau: 0.21, underlay },
  prior: { effect: ofThree('effect'), se: ofThree('se') },
} satisfies Record<string, Record<string, unknown>>;

/** The site's file of a kind's example. Its entries lie in a folder called example. */
export const exampleZip = (kind: string): string => (kind === 'lesion' ? 'example.zip' : `example-${kind}.zip`);

/** The options, with each file's name replaced by its path. */
export const placed = (
  options: Record<string, unknown>,
  fields: { name: string; file?: string }[],
  pathOf: (name: string) => string,
): Record<string, unknown> =>
  Object.fromEntries(
    Object.entries(options).map(([name, value]) => [
      name,
      !fields.find((field) => field.name === name)?.file
        ? value
        : Array.isArray(value)
          ? value.map(pathOf)
          : pathOf(value as string),
    ]),
  );
