// What the site knows about each kind of analysis, beyond core/analyses/kinds.ts.
import type { Kind } from '../../core/analyses/kinds.ts';
import { GROUPS, type FormRules } from './setup/layout.ts';

/** The cards at the top of the front page: the things that people come for. Each has a title and a short line. */
export const MAIN_CARDS: [Kind, string, string][] = [
  ['study', 'Run a study', 'Find what a deficit depends on'],
  ['measure', 'Measure lesions', 'Volume, regions damaged and bundles cut'],
  ['predict', 'Predict new patients', 'Apply the model of an earlier study'],
];

/** The other kinds are folded away under what the user has. */
export const FAMILIES = {
  lesions: 'If you have lesions and scores',
  groups: 'If you have images of groups',
  fmri: 'If you have an fMRI map',
};

export interface KindPage extends FormRules {
  family: keyof typeof FAMILIES;
  name: string;
  heading: string;
  lead: string;
  drop: string;
  /** What its example holds. */
  example: string;
  /** The options outside "advanced", for the kinds without a form of their own. */
  basic: string[];
  /** The options that each give the regions to test. Exactly one is used. */
  regionSources?: string[];
  /** It takes lesions and a table of scores, so the same files can answer every other such kind. */
  ofCohort?: boolean;
  /** It tests an effect in continuous images, where the other kinds test a score against lesions. */
  testsEffect?: boolean;
  /** What a job's title calls its subject when no option names one. */
  subject?: string;
  /** What each of several results of one job is, if not a score. */
  partName?: string;
  /** The heading of the list of maps, if they are not corrections. */
  mapsHeading?: string;
  /** The name of the unthresholded map's file, if it is not "stat". */
  unthresholded?: string;
}

const OF_TABLE = ['effect', 'covariates', 'paired', 'idColumn', 'where', 'missing', 'categorical', 'blocks'];
const OF_ICA = ['mixing', 'design', 'designColumn', 'component', 'icaRule'];

const COHORT = {
  family: 'lesions' as const,
  ofCohort: true,
  example: '90 synthetic patients',
  drop: 'Drop the lesion images (files, a folder or a zip) and a table of scores',
  basic: ['score', 'deficit', 'covariates', 'hypothesis', 'moderator'],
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
    unused: [...GROUPS.Thresholds, ...GROUPS.Shuffling, 'compare', 'tails', 'atlas', 'atlasLabels', 'extraAtlas'],
    heading: 'Are the lesions and the table in order?',
    lead: 'A picture of each lesion, its pairing, its volume and any warnings, without permuting.',
  },
  foci: {
    ...COHORT,
    name: 'Foci',
    mapsHeading: 'Map',
    unthresholded: 'weights',
    heading: 'Which few places account for the deficit?',
    lead: 'A sparse map near the size of the critical region, and a model that predicts new patients.',
  },
  predict: {
    family: 'lesions',
    name: 'Prediction',
    shownWith: { scores: ['score', ...OF_TABLE] },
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
    regionSources: ['atlas', 'tracts', 'features'],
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
  measure: {
    family: 'lesions',
    name: 'Lesion measures',
    subject: 'all lesions',
    heading: 'What does each lesion damage?',
    lead: 'Volume, side, regions damaged and bundles cut, with a page for each patient. It needs no scores. Research software, not a medical device.',
    drop: 'Drop one lesion image or many (files, a folder or a zip), with your own atlas or tractogram if you have one',
    example: '20 synthetic patients',
    basic: ['saveMaps', 'pages'],
  },
  subsample: {
    ...COHORT,
    basic: [...COHORT.basic, 'sizes', 'repeats'],
    name: 'Sub-samples',
    unused: ['underlay', 'atlas', 'clusterP', 'connectivity', 'tfce', 'savePermutations'],
    heading: 'Can FDR be trusted at your sample size?',
    lead: 'Compares the FDR threshold with the permutation threshold in random sub-samples of your own cohort.',
  },
  group: {
    family: 'groups',
    name: 'Group model',
    subject: 'the mean',
    partName: 'Contrast',
    testsEffect: true,
    shownWith: { table: [...OF_TABLE, 'volumeColumn'] },
    heading: 'Where do continuous images differ?',
    lead: 'A mean, a difference, a slope or an F in maps of disconnection, perfusion, grey matter or activation.',
    drop: "Drop one image for each subject, and a table or FSL's design files",
    example: 'Synthetic perfusion in 12 patients and 12 controls',
    basic: ['table', 'effect', 'covariates', 'paired', 'tails'],
  },
  threshold: {
    family: 'fmri',
    name: 'fMRI threshold',
    unthresholded: 'unthresholded',
    heading: 'Which voxels of a statistic map are significant?',
    lead: 'FDR, Bonferroni, random field theory and discrete local maxima, for a map from FSL, SPM or nilearn.',
    drop: 'Drop a z, t, F, χ² or p map, and a mask or residuals if you have them',
    example: 'A synthetic z map',
    basic: ['map', 'stat', 'df', 'mask', 'fwhm'],
  },
  layers: {
    family: 'fmri',
    name: 'Presurgical layers',
    shownWith: { bold: OF_ICA },
    groups: { 'An ICA component': ['bold', ...OF_ICA] },
    heading: 'Where is activation present, and where is it ruled out?',
    lead: 'Layers for one presurgical patient, from an effect or an ICA component. Research software, not a medical device.',
    drop: 'Drop an effect, its standard error or variance, and the mean image; or the data, mixing matrix and design of an ICA',
    example: 'A synthetic patient',
    basic: ['effect', 'se', 'variance', 'mean', 'mu', 'tau', 'df', 'mask'],
  },
  prior: {
    family: 'fmri',
    name: 'Expected activation',
    heading: 'How strong is activation usually?',
    lead: 'Estimates μ and τ for the layers, from one file of each sort for every earlier patient, paired in the order listed.',
    drop: "Drop the earlier patients' effects, standard errors or variances, and mean images",
    example: 'Three synthetic patients',
    basic: ['effect', 'se', 'variance', 'mean', 'df'],
  },
};
