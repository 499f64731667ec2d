import { findImagesByEntry } from '../../cohort/find-images.ts';
import { withoutForeign } from '../../cohort/match.ts';
import { runsOf, volumeOf, type Runs } from '../../cohort/runs.ts';
import { flagOf, optionError, Problems } from '../../errors.ts';
import { hashing, type Digest } from '../../files/digests.ts';
import { readMask } from '../../fmri/search-region.ts';
import { dataTypeOf } from '../../image/data-types.ts';
import { voxelCount, type Grid } from '../../image/grid.ts';
import type { Header } from '../../image/header.ts';
import { readHeader, refuseLargeGrid } from '../../image/read.ts';
import { checkPermutations, inOrder } from '../../inference/options.ts';
import { readersAhead, singleTask, taskName, type JobView, type Stage, type Task } from '../../job/analysis.ts';
import { readDisplay } from '../../job/display.ts';
import { checkAnalysedVoxels } from '../../limits.ts';
import { nullColumns } from '../../permute/engine.ts';
import { readTable } from '../../table/table.ts';
import { naturalOrder } from '../../text.ts';
import { checkDesign } from './contrast.ts';
import { contrastsOf } from './contrasts.ts';
import { studyOfDesign } from './design-files.ts';
import { checkImageCount, checkValueCount, designField } from './limits.ts';
import type { GroupOptions } from './options.ts';
import { studyOfMean } from './ordered-design.ts';
import { divideIntoSlabs, filledIn } from './slabs.ts';
import { groupSample, studyOfSample, type Study } from './table-design.ts';

export interface GroupPlan extends Study {
  options: GroupOptions;
  grid: Grid;
  /** The voxels that may be tested: the mask's, or all. */
  candidates: Runs;
  inputs: Digest[];
  warnings: string[];
}

/** What the orchestrator needs to divide the work. */
export interface Extent {
  images: number;
  stacked: boolean;
  candidates: number;
  /** The size of one value, as it is stored between the stages. */
  bytes: number;
  /** The ranges into which the candidate voxels are divided. */
  slabs: Task[];
}

const PLAN = `plan/${taskName(singleTask(0))}`;

export const loadExtent = (job: JobView<GroupOptions>): Promise<Extent> => job.load(PLAN);
export const loadGroupPlan = (job: JobView<GroupOptions>): Promise<GroupPlan> => job.load(`${PLAN}.plan`);

export const groupPlanStage: Stage<GroupOptions> = {
  name: 'plan',
  label: 'Reading the design',
  tasks: async () => [singleTask(0)],
  workersAhead: readersAhead,
  async run(job) {
    const options = inOrder(job.options);
    const all = await job.files();
    const files = hashing(all);
    checkSources(options);
    const names = files.list.map(({ name }) => name);
    const taken = [options.mask, options.underlay, options.atlas, options.extraAtlas];
    const entries = findImagesByEntry('images', names, options.images, taken);
    const given = [...new Set(entries.flat())];
    const images = given.toSorted(naturalOrder);
    const readable = withoutForeign(images);
    const { table, design } = options;
    const volumes = readable.length === 1 ? (await readHeader(all, readable[0])).volumes : 1;
    // A table or a design may select only some of the images, so the count is checked later in that case.
    if (!table && !design) checkImageCount(Math.max(volumes, readable.length));
    const warnings: string[] = [];
    const warn = (warning: string): void => void warnings.push(warning);
    let study: Study;
    if (table) {
      const read = await readTable(files, table);
      read.warnings.forEach(warn);
      study = studyOfSample(groupSample(read, images, volumes, options, warn), options);
    } else
      study = design
        ? await studyOfDesign(files, entries, volumes, { ...options, design }, warn)
        : studyOfMean(given, volumes, options, warn);

    const used = new Set(study.subjects.map(({ image }) => image));
    const first = images.find((image) => used.has(image)) as string;
    const header = await readHeader(all, first);
    const { grid } = header;
    refuseLargeGrid(first, grid);
    const mask = await readMask(files, options.mask, grid, `that of ${first}`, warnings);
    const candidates = mask ? runsOf(mask) : Uint32Array.of(0, voxelCount(grid));
    if (mask) checkValueCount(volumeOf(candidates), study.subjects.length, options.mask);
    else checkAnalysedVoxels(volumeOf(candidates), 'Without a --mask, the images have');
    // A 4D image is skipped here, because it would have to be read to its end.
    const filled = mask || volumes > 1 ? undefined : await filledIn(all, first);
    if (filled)
      checkValueCount(
        filled.length / 2,
        study.subjects.length,
        undefined,
        `even at half of those that hold data in ${first}, `,
      );
    const problems = new Problems();
    const nulls = nullColumns(options).length * (options.joint ? study.questions.length : 1);
    checkPermutations(options, nulls, study.subjects.length, problems);
    problems.throwIfAny();
    // The contrasts are built again once the images are read. Building them now reports a fault in the design early.
    checkDesign(study.columns, study.questions, designField(options));
    contrastsOf(study, options, study.volumes);
    await readDisplay(files, options);
    const plan: GroupPlan = { ...study, options, grid, candidates, inputs: await files.digests(), warnings };
    const extent: Extent = {
      images: study.subjects.length,
      stacked: volumes > 1,
      candidates: volumeOf(candidates),
      bytes: fitsFloat32(header) ? 4 : 8,
      slabs: divideIntoSlabs(volumeOf(candidates), study.subjects.length, filled),
    };
    return { result: extent, attachments: { plan } };
  },
};

export const fitsFloat32 = ({ dataType, slope, intercept }: Header): boolean =>
  dataTypeOf(dataType).fitsFloat32 && slope === 1 && intercept === 0;

function checkSources(options: GroupOptions): void {
  const given = (names: (keyof GroupOptions)[]): string | undefined =>
    names.find((name) => [options[name] ?? []].flat().length > 0);
  const ofTable = given([
    'table',
    'effect',
    'reference',
    'covariates',
    'volumeColumn',
    'paired',
    'blocks',
    'categorical',
    'where',
    'idColumn',
  ]);
  const ofFsl = given(['design', 'contrasts', 'fTests', 'groups']);
  if (ofTable && ofFsl)
    throw optionError(ofFsl, `it is for FSL's files, and ${flagOf(ofTable)} for a table. Give the options of one.`);
  if (ofTable && !options.table) throw optionError(ofTable, 'it names a column, so it needs --table.');
  if (ofFsl && !options.design) throw optionError(ofFsl, 'it needs --design.');
  if (options.tfceExtent !== undefined && !options.tfce) throw optionError('tfceExtent', 'it needs --tfce.');
}
