import { findImages } from '../../cohort/find-images.ts';
import { withoutForeign, type Exclusion, type Subject } from '../../cohort/match.ts';
import { subjectsOfImages } from '../../cohort/named-by-image.ts';
import { overlapOf, type Overlap } from '../../cohort/patches.ts';
import { lesionFactsOf, type LesionFacts } from '../../cohort/patient-table.ts';
import type { Runs } from '../../cohort/runs.ts';
import { optionError } from '../../errors.ts';
import { hashing, type Digest } from '../../files/digests.ts';
import { readHeader } from '../../image/read.ts';
import { readersAhead, singleTask, taskName, type Job, type Stage } from '../../job/analysis.ts';
import { readDisplay } from '../../job/display.ts';
import { LIMITS } from '../../limits.ts';
import { CUT_OBJECT, CUT_STAGE, cutSizesOf, tractogramsOf, type StoredCuts } from '../../measures/cuts.ts';
import { lesionDamage, type LesionDamage } from '../../measures/lesion-damage.ts';
import { indicesWithPages } from '../../measures/page-choice.ts';
import type { Plan } from '../../sample/plan.ts';
import { loadCohort } from '../../sample/read.ts';
import type { Sample } from '../../sample/sample.ts';
import { leftOutWarnings } from '../../sample/sentences.ts';
import { checkBundleCount } from '../../streamlines/read.ts';
import { count } from '../../text.ts';
import type { MeasureKindOptions } from './options.ts';

interface MeasurePlan extends Pick<
  Plan<MeasureKindOptions>,
  'options' | 'images' | 'problems' | 'inputs' | 'warnings'
> {
  subjects: Subject[];
  excluded: Exclusion[];
  notRead?: string;
  longNames?: Record<string, string>;
  /** The indices of the patients who get a page. */
  pages: number[];
}

export interface Measured extends LesionDamage {
  patients: LesionFacts[];
  overlap: Overlap;
  /** The lesions of the patients who get a page. */
  lesions: Runs[];
  streamlines?: { count: number; sha256: string };
  inputs: Digest[];
  warnings: string[];
}

export const loadMeasurePlan = (job: Job<unknown>): Promise<MeasurePlan> => job.load(`plan/${taskName(singleTask(0))}`);
export const loadMeasured = (job: Job<unknown>): Promise<Measured> => job.load(`${CUT_OBJECT}.measured`);

export const measurePlanStage: Stage<MeasureKindOptions> = {
  name: 'plan',
  label: 'Finding the lesions',
  tasks: async () => [singleTask(0)],
  workersAhead: readersAhead,
  async run(job) {
    const { options } = job;
    const all = await job.files();
    if (options.saveMaps && !options.streamlines)
      throw optionError('saveMaps', 'a disconnection map needs a tractogram. Add --streamlines.');
    if (options.streamlines) await checkBundleCount(all, tractogramsOf(all, options));
    const names = all.list.map(({ name }) => name);
    const images = findImages('lesions', names, options.lesions, [options.underlay, options.atlas, options.extraAtlas]);
    const readable = withoutForeign(images);
    const found = subjectsOfImages(images, readable.length === 1 ? (await readHeader(all, readable[0])).volumes : 1);
    const ids = found.subjects.map(({ id }) => id);
    if (ids.length === 0)
      throw optionError('lesions', `there is no lesion to measure. ${found.notRead ?? leftOutWarnings(found)}`);
    if (ids.length > LIMITS.subjects)
      throw optionError(
        'lesions',
        `there are ${count(ids.length)} patients; the limit is ${count(LIMITS.subjects)}. Measure them in several runs.`,
      );
    const pages = indicesWithPages(ids, options.pages);
    // A fault in the underlay or the atlas should not wait until all the lesions are read.
    const files = hashing(all);
    const { atlas, warnings } = await readDisplay(files, options);
    const toRead = [...new Set(found.subjects.map(({ image }) => image))];
    return {
      result: {
        options,
        ...found,
        pages,
        warnings,
        longNames: atlas?.longNames,
        images: toRead,
        problems: [],
        inputs: await files.digests(),
      } satisfies MeasurePlan,
    };
  },
};

/** Nothing is pooled here, so the advice on mirroring does not apply. */
const withoutMirrorAdvice = (warning: string): string => warning.replace(/ [^.]*--mirror \w+\.$/, '');

export const measureStage: Stage<MeasureKindOptions> = {
  name: CUT_STAGE,
  label: 'Measuring the lesions',
  tasks: async () => [singleTask(0)],
  async run(job) {
    const plan = await loadMeasurePlan(job);
    const cohort = await loadCohort(job, plan as unknown as Plan, { subjects: plan.subjects } as Sample);
    const { grid, lesions } = cohort;
    const ids = plan.subjects.map(({ id }) => id);
    const { cut, ...damage } = await lesionDamage(await job.files(), plan.options, cohort);
    const measured: Measured = {
      ...damage,
      patients: lesionFactsOf(ids, cohort),
      overlap: overlapOf(grid, lesions),
      lesions: plan.pages.map((s) => lesions[s]),
      streamlines: cut && { count: cut.streamlines, sha256: cut.sha256 },
      inputs: [...cohort.inputs, ...(cut?.inputs ?? [])],
      warnings: [...(cut?.swapped ?? []), ...cohort.warnings.map(withoutMirrorAdvice), ...(cut?.warnings ?? [])],
    };
    const cuts: StoredCuts | undefined = cut && plan.options.saveMaps ? { ...cut, ids, grid } : undefined;
    return { result: cutSizesOf({ ids, grid }), attachments: { measured, ...(cuts && { cuts }) } };
  },
};
