import type { Kind } from '../../core/analyses/kinds.ts';
import type { JobEntry } from '../../core/api/schemas.ts';

interface KindPage {
  name: string;
  heading: string;
  lead: string;
  drop: string;
  /** The options outside "advanced", for the kinds without a form of their own. */
  basic: string[];
}

const COHORT = {
  drop: 'Drop the lesion images (files, a folder or a zip) and a table of scores',
  basic: ['score', 'deficit', 'covariates'],
};

export const PAGES: Record<Kind, KindPage> = {
  lesion: {
    ...COHORT,
    name: 'Lesion map',
    heading: 'Where does damage cause the deficit?',
    lead: 'From one lesion image and one score for each patient to a corrected map, a report and a methods paragraph.',
  },
  check: {
    ...COHORT,
    name: 'Input check',
    heading: 'Check a cohort',
    lead: 'The pairing, grids, lesion volumes and warnings, without any permutations.',
  },
  foci: {
    ...COHORT,
    name: 'Foci',
    heading: 'Which few places account for the deficit?',
    lead: 'A sparse map near the size of the critical region, and a model that predicts new patients.',
  },
  predict: {
    name: 'Prediction',
    heading: 'What score can a new patient expect?',
    lead: 'From a model of foci, with a 95% interval. Research software, not a medical device.',
    drop: "Drop a model.json, the new patients' lesions, and a table if the model has covariates",
    basic: ['model', 'scores', 'score'],
  },
  regions: {
    ...COHORT,
    basic: [...COHORT.basic, 'atlas', 'atlasLabels', 'tracts', 'features'],
    name: 'Regions and tracts',
    heading: 'Which regions or tracts matter?',
    lead: "Tests each region's lesion load, from an atlas, from tracts, or from measures of your own.",
  },
  subsample: {
    ...COHORT,
    basic: [...COHORT.basic, 'sizes', 'repeats'],
    name: 'Sub-samples',
    heading: 'Can FDR be trusted at your sample size?',
    lead: 'Compares the FDR threshold with the permutation threshold in random sub-samples of your own cohort.',
  },
  group: {
    name: 'Group model',
    heading: 'Where do continuous images differ?',
    lead: 'A mean, a difference, a slope or an F in maps of disconnection, perfusion, grey matter or activation.',
    drop: "Drop one image for each subject, and a table or FSL's design files",
    basic: ['images', 'table', 'effect', 'covariates', 'paired', 'tails'],
  },
  threshold: {
    name: 'fMRI threshold',
    heading: 'Threshold a statistic map',
    lead: 'FDR, Bonferroni, random field theory and discrete local maxima, for a map from FSL, SPM or nilearn.',
    drop: 'Drop a z, t, F, χ² or p map, and a mask or residuals if you have them',
    basic: ['map', 'stat', 'df', 'mask', 'fwhm'],
  },
  layers: {
    name: 'Presurgical layers',
    heading: 'Where is activation present, and where is it ruled out?',
    lead: 'Research software, not a medical device. For an ICA component, give its data, mixing matrix and design under "Advanced".',
    drop: 'Drop an effect, its standard error or variance, and the mean image',
    basic: ['effect', 'se', 'variance', 'mean', 'mu', 'tau', 'df', 'mask'],
  },
  prior: {
    name: 'Expected activation',
    heading: 'Estimate μ and τ from earlier patients',
    lead: 'Choose one file of each sort for every patient. They are paired in the order listed.',
    drop: "Drop the earlier patients' effects, standard errors or variances, and mean images",
    basic: ['effect', 'se', 'variance', 'mean', 'df'],
  },
};

const LABELS: Record<string, string> = {
  scores: 'Table',
  idColumn: 'Column of names',
  v: 'Values of v',
  alpha: 'α',
  beta: 'β',
  mu: 'μ (%)',
  tau: 'τ (%)',
  fdrQ: 'FDR q',
  clusterP: 'Cluster-forming p',
  tfce: 'TFCE',
  minLesions: 'Fewest lesions',
  df: 'Degrees of freedom',
  se: 'Standard error',
  fwhm: 'Smoothness (FWHM)',
  stat: 'Statistic',
  bold: '4D data',
  mean: 'Mean image',
  mixing: 'Mixing matrix',
  missing: 'Codes for missing',
  where: 'Only rows where',
  mirror: 'Mirror onto',
  minVoxels: 'Smallest cluster',
  icaRule: 'ICA rule',
};

export const labelOf = (option: string): string =>
  LABELS[option] ?? option.replace(/[A-Z]/g, (c) => ` ${c.toLowerCase()}`).replace(/^./, (c) => c.toUpperCase());

/** Messages name options by their flags; here they have labels. */
export const withoutFlags = (message: string): string =>
  message.replace(
    /(?<=^|\s)--([a-z]+(?:-[a-z]+)*)/g,
    (_, flag: string) => `“${labelOf(flag.replace(/-(.)/g, (__, c: string) => c.toUpperCase()))}”`,
  );

export function titleOf({ kind, options }: Pick<JobEntry, 'kind' | 'options'>): string {
  const subject = [options.score ?? options.map ?? options.effect ?? options.bold ?? options.scores].flat().join(', ');
  return `${PAGES[kind].name}: ${subject}`;
}
