import { KINDS, type Kind } from '../../core/analyses/kinds.ts';
import type { JobEntry } from '../../core/api/schemas.ts';
import { baseName } from '../../core/files/names.ts';
import { fieldsOf, type Field } from '../../core/job/options.ts';
import { listSome } from '../../core/text.ts';
import { isChanged } from './setup/layout.ts';

interface KindPage {
  name: string;
  heading: string;
  lead: string;
  drop: string;
  /** What its example holds. */
  example: string;
  /** The options outside "advanced", for the kinds without a form of their own. */
  basic: string[];
}

const COHORT = {
  example: '90 synthetic patients',
  drop: 'Drop the lesion images (files, a folder or a zip) and a table of scores',
  basic: ['score', 'deficit', 'covariates'],
};

export const PAGES: Record<Kind, KindPage> = {
  study: {
    ...COHORT,
    name: 'Study',
    heading: 'What does this deficit depend on?',
    lead: 'From one lesion image and one score for each patient to one page: a place or a connection, and how sure that is.',
  },
  lesion: {
    ...COHORT,
    name: 'Lesion map',
    heading: 'Where does damage go with the deficit?',
    lead: 'From one lesion image and one score for each patient to a corrected map, a report and a methods paragraph.',
  },
  check: {
    ...COHORT,
    name: 'Input check',
    heading: 'Are the lesions and the table in order?',
    lead: 'A picture of each lesion, its pairing, its volume and any warnings, without permuting.',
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
    lead: 'From a model of foci or of disconnection, with a 95% interval. Research software, not a medical device.',
    drop: "Drop a model.json, the new patients' lesions, and a table if the model has covariates",
    example: 'A model of 90 synthetic patients, tried on 20 more',
    basic: ['model', 'scores', 'score'],
  },
  regions: {
    ...COHORT,
    drop: 'Drop the lesion images and a table of scores, with your atlas, a folder called tracts, or features.csv',
    name: 'Regions and tracts',
    heading: 'Which regions or tracts matter?',
    lead: "Tests each region's lesion load, from an atlas, from tracts, or from measures of your own.",
  },
  disconnection: {
    ...COHORT,
    drop: 'Drop the lesion images and a table of scores, with your own tractogram if you have one',
    name: 'Disconnection',
    heading: 'Which connections matter?',
    lead: "Tests the bundles, streamlines and pairs of regions that each lesion cuts in healthy people's tracts.",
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
    example: 'Synthetic perfusion in 12 patients and 12 controls',
    basic: ['table', 'effect', 'covariates', 'paired', 'tails'],
  },
  threshold: {
    name: 'fMRI threshold',
    heading: 'Which voxels of a statistic map are significant?',
    lead: 'FDR, Bonferroni, random field theory and discrete local maxima, for a map from FSL, SPM or nilearn.',
    drop: 'Drop a z, t, F, χ² or p map, and a mask or residuals if you have them',
    example: 'A synthetic z map',
    basic: ['map', 'stat', 'df', 'mask', 'fwhm'],
  },
  layers: {
    name: 'Presurgical layers',
    heading: 'Where is activation present, and where is it ruled out?',
    lead: 'Layers for one presurgical patient, from an effect or an ICA component. Research software, not a medical device.',
    drop: 'Drop an effect, its standard error or variance, and the mean image; or the data, mixing matrix and design of an ICA',
    example: 'A synthetic patient',
    basic: ['effect', 'se', 'variance', 'mean', 'mu', 'tau', 'df', 'mask'],
  },
  prior: {
    name: 'Expected activation',
    heading: 'How strong is activation usually?',
    lead: 'Estimates μ and τ for the layers, from one file of each sort for every earlier patient, paired in the order listed.',
    drop: "Drop the earlier patients' effects, standard errors or variances, and mean images",
    example: 'Three synthetic patients',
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
  labels: 'Labels that are lesion',
  mirror: 'Mirror onto',
  minVoxels: 'Smallest cluster',
  icaRule: 'ICA rule',
  underlay: 'Draw on',
  features: 'Table of measures',
  fTests: 'F-tests',
  clusterStat: 'Cluster measure',
  tfceExtent: 'Extent exponent',
  joint: 'One threshold over all',
  compare: 'Compare two scores',
  slopeShare: 'Share of slope shuffled',
  pValues: 'Own p-values from',
  sparse: 'Maps of damage',
  streamlines: 'Tractogram',
  minStreamlines: 'Fewest streamlines a pair',
  pairP: 'Set-forming p',
  saveMaps: "Save each patient's map",
  svrCost: 'SVR cost',
  svrGamma: 'SVR γ',
  svrEpsilon: 'SVR ε',
};

export const labelOf = (option: string): string =>
  LABELS[option] ?? option.replace(/[A-Z]/g, (c) => ` ${c.toLowerCase()}`).replace(/^./, (c) => c.toUpperCase());

/** Messages name options by their flags; here they have labels. */
export const withoutFlags = (message: string): string =>
  message.replace(
    /(?<=^|\s)--([a-z]+(?:-[a-z]+)*)/g,
    (_, flag: string) => `“${labelOf(flag.replace(/-(.)/g, (__, c: string) => c.toUpperCase()))}”`,
  );

export function titleOf({ kind, name, options }: Pick<JobEntry, 'kind' | 'name' | 'options'>): string {
  const about =
    options.compare ??
    options.score ??
    options.map ??
    options.effect ??
    options.bold ??
    options.scores ??
    options.design ??
    options.model;
  const subject = listSome([about ?? 'the mean'].flat().map(String), 4);
  return `${name ? `${name} · ` : ''}${PAGES[kind].name}: ${subject}`;
}

const knownFields: Partial<Record<Kind, Field[]>> = {};

/** The settings that differ from the defaults, which tell two runs of one score apart. */
export function settingsOf({ kind, options }: Pick<JobEntry, 'kind' | 'options'>): string {
  const changed = (knownFields[kind] ??= fieldsOf(KINDS[kind].options)).filter(
    (field) => isChanged(field, options) && !['score', 'lesions', 'images', 'atlasLabels', 'map'].includes(field.name),
  );
  return changed
    .map(({ name, file }) => {
      const items = [options[name]].flat().map((item) => (file ? baseName(String(item)) : String(item)));
      return options[name] === true ? labelOf(name) : `${labelOf(name)}: ${listSome(items, 4)}`;
    })
    .join(' · ');
}
