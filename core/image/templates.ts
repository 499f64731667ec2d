import { AXES, transform, vector, voxelSize, type Grid } from './grid.ts';
import { TERMS, type Terms } from './template-terms.ts';

export type TemplateRole = 'underlay' | 'atlas' | 'streamlines';

export interface TemplateFile {
  name: string;
  sha256: string;
  /** Where it is published, if not with the rest of its template. */
  source?: string;
}

export interface Template {
  name: string;
  role: TemplateRole;
  title: string;
  cite: string;
  terms: Terms;
  /** The image, then any labels. The list is empty for a template that only comes with another program. */
  files: TemplateFile[];
  /** Where it is published, if not at TEMPLATE_SOURCE. */
  source?: string;
  /** The checksum of the same image as Debian packs it. */
  repacked?: string;
}

/** A template that is at hand, by the names or the paths of its files. */
export interface HeldTemplate {
  name: string;
  image: string;
  labels?: string;
}

/** What a site says of its templates, in templates/index.json. */
export interface TemplateIndex {
  format: 1;
  source: string;
  held: HeldTemplate[];
}

export const TEMPLATE_SOURCE =
  'https://raw.githubusercontent.com/neurolabusc/MRIcron/ac40c6acb2ea15d57ac13311954a2d7a579b8d25/Resources/templates';

/** Where the site puts a template in a dataset. */
export const TEMPLATE_FOLDER = 'standard-templates/';

export const TEMPLATES: Template[] = [
  {
    name: 'colin27',
    role: 'underlay',
    title: 'the Colin27 brain',
    cite: 'Holmes et al., 1998, Journal of Computer Assisted Tomography 22, 324–333',
    terms: TERMS.colin27,
    files: [{ name: 'ch2bet.nii.gz', sha256: '89b92b622c3755f6cba2714dfd72b492d1227932a06d4f96afa929a7e27611f5' }],
    repacked: '592a2d20abdf36eefcb540ca8958428040edffc1bc1a18ba1dcfbabac77c5dd1',
  },
  {
    name: 'mni152',
    role: 'underlay',
    title: 'the MNI152 brain',
    cite: 'Grabner et al., 2006, MICCAI, 58–66',
    terms: TERMS.mni152,
    files: [],
  },
  {
    name: 'aal',
    role: 'atlas',
    title: 'the AAL atlas',
    cite: 'Tzourio-Mazoyer et al., 2002, NeuroImage 15, 273–289',
    terms: TERMS.aal,
    files: [
      { name: 'aal.nii.gz', sha256: 'b1f0b54142e223291b2e7a55c0cf23099a57896dd30704ffecc51b6100dc5e55' },
      { name: 'aal.nii.txt', sha256: '1788d6556a9ec056de9867b2382cf1ce1b51b87ae4cfd9cd25de48ae4dde709e' },
    ],
    repacked: 'b512dcd3f36b77f56be7a9a038134096e66314b7e8c31d25875b96bcf6991454',
  },
  {
    name: 'brodmann',
    role: 'atlas',
    title: "MRIcron's Brodmann areas",
    cite: 'Rorden and Brett, 2000, Behavioural Neurology 12, 191–200',
    terms: TERMS.brodmann,
    files: [{ name: 'brodmann.nii.gz', sha256: '63d1fb4d1dd0592f9a6a2724ce5e6147dfd51698e2c72f63df4536d6271ab633' }],
    repacked: '23ddedf2867c2bb857762a901b4f57f453139e41ffcdfc54a070fcaa3432d1f9',
  },
  {
    name: 'jhu',
    role: 'atlas',
    title: 'the JHU white-matter atlas',
    cite: 'Mori et al., 2008, NeuroImage 40, 570–582',
    terms: TERMS.jhu,
    files: [
      {
        name: 'JHU-WhiteMatter-labels-1mm.nii.gz',
        sha256: '742dab207124b12faf1922194c16a63f2d73c5bb0b7dee04ac1b521af91e0d5c',
      },
      {
        name: 'JHU-WhiteMatter-labels-1mm.nii.txt',
        sha256: '100c71b26490d8d19d2b107a729dab698f203b3d50b7c7d6ffd4059bc9b9cc5b',
      },
    ],
  },
  {
    name: 'hcp1065',
    role: 'streamlines',
    title: 'the HCP1065 tractogram',
    cite: 'Yeh et al., 2018, NeuroImage 178, 57–68; Yeh, 2022, Nature Communications 13, 4933',
    terms: TERMS.hcp1065,
    source:
      'https://raw.githubusercontent.com/data-others/atlas/bf5afab9b2405f076b1acdf4706c9688525eb713/ICBM152_adult',
    files: [
      { name: 'ICBM152_adult.tt.gz', sha256: '481d62767b77e4196ff74dcbc444b0cf302d9e86bdd7fc7a92ffcbc13e0adc93' },
      { name: 'ICBM152_adult.tt.gz.txt', sha256: '20d9ca860c4395fa8d1c4296eef35cc3d7773ad7742800ec90f074c266769125' },
    ],
  },
  {
    name: 'jhu189',
    role: 'atlas',
    title: 'the JHU-189 atlas',
    cite: 'Faria et al., 2012, NeuroImage 61, 613–621',
    terms: TERMS.jhu189,
    files: [
      { name: 'jhu189.nii.gz', sha256: '4343462d7ad651e5fc6394ba1320fd64da833b65fad2d6010b766485c02c7694' },
      {
        name: 'jhu.txt',
        sha256: '3854ae01b2c8d3d579666c044e875a0507f3fbf870bfe04c25e13e3fae881b9b',
        source: 'https://raw.githubusercontent.com/neurolabusc/NiiStat/79e8821480c6d0976bd7f8076f52b473a110b573/roi',
      },
    ],
  },
  {
    name: 'arterial',
    role: 'atlas',
    title: 'the atlas of arterial territories',
    cite: 'Liu et al., 2023, Scientific Data 10, 74',
    terms: TERMS.arterial,
    source:
      'https://raw.githubusercontent.com/neurolabusc/StrokeOutcomeOptimizationProjectDemo/ae553f82c24721dec4cd3bcffdd6c952257e8dba/NIfTI',
    files: [
      { name: 'ArterialAtlas136.nii.gz', sha256: 'eede82c58229c08b7576e514be259ccd41b597cec7347e1dbd84037fb706ca1b' },
      { name: 'ArterialAtlas136.txt', sha256: 'fbac7328a58fe87dc18a0f04b9fc15f10f472abebdffdc134dcc63ada9338545' },
    ],
  },
  {
    name: 'schaefer100',
    role: 'atlas',
    title: 'the Schaefer atlas of 100 parcels',
    cite: 'Schaefer et al., 2018, Cerebral Cortex 28, 3095–3114',
    terms: TERMS.schaefer100,
    source:
      'https://raw.githubusercontent.com/m-petersen/lacuna/134a88f64ba9df360ae455f09220881cb851d71d/src/lacuna/data/atlases',
    files: [
      {
        name: 'tpl-MNI152NLin6Asym_res-01_atlas-Schaefer2018_desc-100Parcels7Networks_dseg.nii.gz',
        sha256: '23d54226fc7fe5a1b20844a1c8f8d8e23b59888f6442d7590eb983dd8e682e9a',
      },
      {
        name: 'tpl-MNI152NLin6Asym_res-01_atlas-Schaefer2018_desc-100Parcels7Networks_dseg.txt',
        sha256: '3c3501c33cfdb1ea4010827a040f0ebd3805a082e526406168a27902d25a1222',
      },
    ],
  },
];

/** The template whose first file has this checksum. */
export const templateWith = (sha256: string): Template | undefined =>
  TEMPLATES.find(({ files, repacked }) => [files[0]?.sha256, repacked].includes(sha256));

/** The folder that a file is downloaded from. A mirror holds every file, and replaces their own addresses. */
export const addressOf = (template: Template, file: TemplateFile, mirror: string): string =>
  (mirror === TEMPLATE_SOURCE && (file.source ?? template.source)) || mirror;

/** For images in standard space, the default is the first of these that is at hand. */
export const DEFAULT_TEMPLATES: Record<TemplateRole, string[]> = {
  underlay: ['colin27', 'mni152'],
  atlas: ['aal'],
  streamlines: ['hcp1065'],
};

/**
 * `regions` has no default atlas, because the choice of atlas is the analysis itself. `subsample` draws no brain, and
 * presurgical layers belong on the patient's own brain.
 */
const DEFAULT_ROLES: Record<string, TemplateRole[]> = {
  study: ['underlay', 'atlas', 'streamlines'],
  measure: ['underlay', 'atlas', 'streamlines'],
  predict: ['underlay', 'atlas', 'streamlines'],
  lesion: ['underlay', 'atlas'],
  foci: ['underlay', 'atlas'],
  group: ['underlay', 'atlas'],
  threshold: ['underlay', 'atlas'],
  check: ['underlay'],
  regions: ['underlay'],
  disconnection: ['underlay', 'streamlines'],
};

/** The options that a standard template fills by default. */
export const rolesWithDefaults = (kind: string): TemplateRole[] => DEFAULT_ROLES[kind] ?? [];

/** The template that goes with the default atlas, and covers the brainstem and the white matter. */
export const DEFAULT_EXTRA_ATLAS = 'jhu189';

/** A study that adjusts for volume as a line tests the same regions as release 0.3, so that it gives the same numbers. */
export const takesExtraAtlasByDefault = (kind: string, { volumeControl }: Record<string, unknown>): boolean =>
  rolesWithDefaults(kind).includes('atlas') && !(kind === 'study' && volumeControl === 'covariate');

export const templateNamed = (name: unknown): Template | undefined =>
  TEMPLATES.find((template) => template.name === name);

/** The file that lies beside a template wherever we hand it out. */
export const termsFileOf = (name: string): string => `${name}.LICENCE.txt`;

export const termsText = ({ name, title, cite, terms }: Template): string =>
  `${[`${name}: ${title}`, `Cite ${cite}.`, `It is under ${terms.licence}.`, ...terms.notices].join('\n\n')}\n`;

/** Brodmann's areas come without labels: their numbers are their names. */
export const unnamedRegion = (atlas: string, label: number): string =>
  /(^|\/)brodmann\.nii(\.gz)?$/i.test(atlas) ? `BA ${label}` : `region ${label}`;

/** The outermost voxel centres, in mm, of FSL's and MRIcron's box, SPM's two, and that of MNI152 2009. */
const STANDARD_BOXES = [
  [-90, 90, -126, 90, -72, 108],
  [-78, 78, -112, 76, -50, 85],
  [-78, 78, -112, 76, -70, 85],
  [-96, 96, -132, 96, -78, 114],
];
const MNI_CODE = 4;

/** Whether a grid has the box of an MNI template, or is marked as MNI and lies within one. The mark alone is often wrong. */
export function inStandardSpace(grid: Grid): boolean {
  const { affine, shape, space } = grid;
  if (space === 0 || affine.some((row) => row.slice(0, 3).filter((x) => Math.abs(x) > 1e-3).length > 1)) return false;
  const [first, last] = [
    transform(affine, [0, 0, 0]),
    transform(
      affine,
      vector((axis) => shape[axis] - 1),
    ),
  ];
  const box = AXES.flatMap((axis) => [Math.min(first[axis], last[axis]), Math.max(first[axis], last[axis])]);
  const slack = Math.min(4, Math.max(2.5, ...voxelSize(grid)));
  const within = box.every(
    (end, i) => end / STANDARD_BOXES[3][i] > 0.4 && Math.abs(end) <= Math.abs(STANDARD_BOXES[3][i]) + slack,
  );
  return (
    STANDARD_BOXES.some((known) => known.every((end, i) => Math.abs(end - box[i]) <= slack)) ||
    (space === MNI_CODE && within)
  );
}

/** Downloads one file. `digest` gives a SHA-256 in hexadecimal. */
export async function fetchTemplateFile(
  source: string,
  { name, sha256 }: TemplateFile,
  digest: (bytes: Uint8Array<ArrayBuffer>) => string | Promise<string>,
): Promise<Uint8Array<ArrayBuffer>> {
  const url = `${source.replace(/\/$/, '')}/${name}`;
  let bytes: Uint8Array<ArrayBuffer>;
  try {
    const response = await fetch(url, { signal: AbortSignal.timeout(120_000) });
    if (!response.ok) throw new Error(`status ${response.status}`);
    bytes = new Uint8Array(await response.arrayBuffer());
  } catch (error) {
    throw new Error(
      `${name} could not be downloaded from ${url} (${(error as Error).message}). Check the network, or give a template of your own. Analyses run without one.`,
      { cause: error },
    );
  }
  if ((await digest(bytes)) !== sha256)
    throw new Error(
      `${name} arrived with the wrong checksum, and was not kept. A proxy may have changed it; try another network.`,
    );
  return bytes;
}
