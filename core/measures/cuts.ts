// The streamlines that each lesion cuts, as one stage stores them for the later ones.
import type { Cohort } from '../cohort/assemble.ts';
import type { Files } from '../files/files.ts';
import { voxelCount, type Grid } from '../image/grid.ts';
import { inStandardSpace, templateWith } from '../image/templates.ts';
import { singleTask, taskName, type Job, type JobView } from '../job/analysis.ts';
import { cutLesions, type Cut } from '../streamlines/cut-lesions.ts';
import { findTractograms, unreadWarnings } from '../streamlines/find.ts';
import { capitalised } from '../text.ts';

/** The stage of this name has one task. Its result is the CutSizes, and its attachment `cuts` is the StoredCuts. */
export const CUT_STAGE = 'cut';
export const CUT_OBJECT = `${CUT_STAGE}/${taskName(singleTask(0))}`;

/** What the orchestrator needs to know, to divide the patients' maps into tasks. */
interface CutSizes {
  subjects: number;
  voxels: number;
}

export interface StoredCuts extends Omit<Cut, 'ends'> {
  /** The patients, in the order of the cuts. */
  ids: string[];
  grid: Grid;
}

export const cutSizesOf = ({ ids, grid }: Pick<StoredCuts, 'ids' | 'grid'>): CutSizes => ({
  subjects: ids.length,
  voxels: voxelCount(grid),
});

export const loadCutSizes = (job: JobView<unknown>): Promise<CutSizes> => job.load(CUT_OBJECT);
export const loadCuts = (job: Job<unknown>): Promise<StoredCuts> => job.load(`${CUT_OBJECT}.cuts`);

const namesIn = (files: Files): string[] => files.list.map(({ name }) => name);

export const tractogramsOf = (files: Files, { streamlines }: { streamlines?: string[] }): string[] =>
  findTractograms('streamlines', namesIn(files), streamlines);

/** Reads the tractogram that the options name once, and finds what each lesion cuts. */
export async function cutCohort(
  files: Files,
  options: { streamlines?: string[] },
  cohort: Pick<Cohort, 'grid' | 'lesions' | 'searched'>,
): Promise<Cut> {
  const names = tractogramsOf(files, options);
  const cut = await cutLesions(files, names, cohort);
  cut.warnings.unshift(...unreadWarnings(namesIn(files), options.streamlines, names));
  const template = templateWith(cut.sha256);
  if (template && !inStandardSpace(cohort.grid))
    cut.warnings.push(
      `${capitalised(template.title)} lies in MNI space, and the lesions' grid is not plainly that of an MNI template. Check that they are normalised to it.`,
    );
  return cut;
}
