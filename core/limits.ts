import { InputError, optionError } from './errors.ts';
import { count } from './text.ts';

/** What one analysis may hold. Each is checked before the memory is allocated; docs/inputs.md lists them. */
export const LIMITS = {
  subjects: 10_000,
  voxels: 512 ** 3,
  /** Of an image that is held whole: any but a lesion or a mask. A 0.5 mm standard brain fits. */
  heldVoxels: 60e6,
  /** Voxels that are tested, or lesioned in anyone. */
  analysedVoxels: 8e6,
  /** Regions, tracts or bundles; and ready-made measures, such as the edges of a connectome. */
  regions: 20_000,
  features: 100_000,
  /** Of one map. */
  clusters: 100_000,
  peaks: 400_000,
  /** Changes of one subject between neighbouring patches, in all. */
  walkSteps: 100e6,
  volumes: 20_000,
  unpackedImageBytes: 40e9,
  /** Tested voxels × subjects, the bits of the lesion matrix. */
  lesionMatrixBits: 8e9,
  modelBytes: 50e6,
  tableBytes: 50e6,
  tableRows: 200_000,
  tableCells: 10e6,
  /** A table of ready-made measures may be this many times as large, in bytes and in cells. */
  featureTableScale: 3,
  zipEntries: 50_000,
  unpackedZipBytes: 80e9,
  /** Of a tractogram, in all its files. */
  streamlines: 10_000_000,
  tractogramPoints: 2e9,
  streamlinePoints: 100_000,
  streamlineMillimetres: 10_000,
  /** From one point of a streamline to the next, and the parts into which the lesions' voxels divide that. */
  segmentMillimetres: 200,
  segmentParts: 10_000,
  /** A header, or a file of bundles' names. */
  tractogramTextBytes: 1e6,
  /** Of a TRX inside a gzip or a zip, which is held whole. */
  heldTrxBytes: 250e6,
  /** Streamlines in bundles, each as often as it is listed. */
  bundleMembers: 20e6,
  /** Runs of consecutive streamlines that a lesion cuts, over all lesions. */
  cutRuns: 100e6,
  permutations: 10_000_000,
  /** Permutations × columns of null.tsv.gz, and the entries of permutations.tsv. */
  nullValues: 160e6,
} as const;

/** `lead` starts the sentence, which goes on with the number. */
export function checkAnalysedVoxels(voxels: number, lead: string): void {
  if (voxels > LIMITS.analysedVoxels)
    throw new InputError(
      `${lead} ${count(voxels)} voxels; the limit is ${count(LIMITS.analysedVoxels)}. Resample to larger voxels, or keep to the brain.`,
    );
}

export function checkRegionCount(field: 'features' | 'tracts', regions: number): void {
  const most = field === 'features' ? LIMITS.features : LIMITS.regions;
  if (regions > most)
    throw optionError(
      field,
      `there are ${count(regions)} ${field === 'features' ? 'measures' : 'regions'}; the limit is ${count(most)}. Keep those that the question is about.`,
    );
}
