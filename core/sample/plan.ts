import { extent, range } from '../arrays.ts';
import type { Placed } from '../cohort/assemble.ts';
import { findImages } from '../cohort/find-images.ts';
import { pairWithoutImages, withoutForeign, type Pairing, type Subject } from '../cohort/match.ts';
import { Problems, type Problem } from '../errors.ts';
import { hashing, type Digest } from '../files/digests.ts';
import type { Files } from '../files/files.ts';
import { isImage } from '../files/names.ts';
import { readHeader } from '../image/read.ts';
import { readersAhead, singleTask, taskName, type Job, type JobView, type Stage, type Task } from '../job/analysis.ts';
import { readDisplay } from '../job/display.ts';
import type { DisplayOptions } from '../job/options.ts';
import { LIMITS } from '../limits.ts';
import { readTable, type Table } from '../table/table.ts';
import { lesionUseOf, usesLesions, withLesionColumns, withoutLesionColumns } from './lesion-columns.ts';
import type { CohortOptions, FamilyOptions, Settled, Shuffling, WithSettled } from './options.ts';
import { markedCovariates, pair, samplesOf, type Sample } from './sample.ts';
import { ENOUGH_LESIONS } from './territory.ts';

/** Who is analysed, and with what options. The table and the names of the images settle it, unless it is `provisional`. */
export interface Plan<Options = WithSettled<CohortOptions>> {
  options: Options;
  samples: Sample[];
  /** How each sample is shuffled, which depends on its size. Empty where the samples are corrected together. */
  shufflings: Shuffling[];
  /** The images to read: the subjects', then the mask. */
  images: string[];
  /** The maps of probability, for a kind that takes them. */
  tracts: string[];
  /** Faults in the table. They wait for those in the images, so that the user sees all at once. */
  problems: Problem[];
  inputs: Digest[];
  warnings: string[];
  /** The options name the side or the volume of the lesions. This plan only lists the images, and selection.ts makes the real one. */
  provisional?: boolean;
}

/** The stage that replaces a provisional plan. */
export const SELECT = 'select';

export const loadFirstPlan = <Options = WithSettled<CohortOptions>>(job: JobView<unknown>): Promise<Plan<Options>> =>
  job.load(`plan/${taskName(singleTask(0))}`);

export async function loadPlan<Options = WithSettled<CohortOptions>>(job: JobView<unknown>): Promise<Plan<Options>> {
  const plan = await loadFirstPlan<Options>(job);
  return plan.provisional ? job.load(`${SELECT}/${taskName(singleTask(0))}`) : plan;
}

/** One task for each score; or one, to report the faults, where the table gave no sample. */
export const tasksByScore = async (job: JobView<unknown>): Promise<Task[]> =>
  range(Math.max(1, (await loadPlan(job)).samples.length)).map(singleTask);

type PlanOptions = CohortOptions & FamilyOptions & DisplayOptions & { tracts?: string[]; features?: string | string[] };

type LesionOf = (subject: Subject) => Placed | undefined;

export interface PlanStage<Options> extends Stage<Options> {
  /** Makes the plan. With `lesionOf`, it is never provisional. */
  plan(job: Job<Options>, lesionOf?: LesionOf): Promise<Plan<unknown>>;
  /** The kind's plan, made from the plan of a job that has read the table already. */
  derive(job: Job<Options>, from: Plan): Promise<Plan<unknown>>;
}

export const isPlanStage = <Options>(stage: Stage<Options>): stage is PlanStage<Options> => 'derive' in stage;

/**
 * The first stage of an analysis of a cohort. `resolve` fills in the kind's own defaults, and adds its own problems.
 * `checkLimits` refuses what is too large, before anything else is worked out.
 */
export function planStageOf<Options extends PlanOptions>(
  resolve: (options: Options, samples: Sample[], problems: Problems) => WithSettled<Options>,
  checkLimits?: (files: Files, options: Options, tracts: string[]) => Promise<void>,
): PlanStage<Options> {
  const resolved = (
    settled: Options,
    samples: Sample[],
    problems: Problems,
  ): Pick<Plan<unknown>, 'options' | 'shufflings'> => ({
    options: resolve(settled, samples, problems),
    shufflings: (settled.joint ? [] : samples)
      .map((sample) => resolve(settled, [sample], new Problems()))
      .map(({ strata, slopeShare }) => ({ strata, slopeShare })),
  });
  async function plan(job: Job<Options>, lesionOf?: LesionOf): Promise<Plan<unknown>> {
    const { options } = job;
    const all = await job.files();
    const files = hashing(all);
    const problems = new Problems();
    const names = files.list.map(({ name }) => name);
    const tracts = options.tracts ? findImages('tracts', names, options.tracts, []) : [];
    await checkLimits?.(all, options, withoutForeign(tracts));
    // Ready-made measures need no images.
    const imageless = options.features !== undefined && options.lesions === undefined && !names.some(isImage);
    const images = imageless
      ? []
      : findImages('lesions', names, options.lesions, [
          options.mask,
          options.underlay,
          options.atlas,
          options.extraAtlas,
          ...tracts,
        ]);
    const table = await readTable(
      files,
      options.scores,
      options.scores === options.features ? LIMITS.featureTableScale : 1,
    );
    const readable = withoutForeign(images);
    const volumes = readable.length === 1 ? (await readHeader(all, readable[0])).volumes : 1;
    const warnings = [...table.warnings];
    const warn = (warning: string): void => void warnings.push(warning);
    const pairUp = (): Pairing =>
      imageless ? pairWithoutImages(table, options.idColumn) : pair(table, images, volumes, options);
    const provisional = !imageless && !lesionOf && usesLesions(lesionUseOf(table, options));
    const choose = (): Sample[] => {
      if (!lesionOf)
        return samplesOf(table, pairUp, provisional ? withoutLesionColumns(table, options) : options, warn);
      const chosen = withLesionColumns(table, pairUp(), options, lesionOf);
      return samplesOf(chosen.table, () => chosen.pairing, chosen.options, warn);
    };
    const found = problems.attempt(choose) ?? [];
    // A provisional sample has subjects who will be left out, so the kind must not judge it.
    const samples = provisional ? [] : found;
    const ofKind = resolved(settledBy(table, options, images, samples), samples, problems);
    await readDisplay(files, options).catch((error) => problems.add(error));
    throwIfOptionAtFault(problems);
    const used = found.length ? found.flatMap(({ subjects }) => subjects.map(({ image }) => image)) : readable;
    return {
      ...ofKind,
      samples,
      tracts,
      images: imageless ? [] : [...new Set([...used, ...(options.mask ? [options.mask] : [])])],
      problems: problems.list,
      inputs: await files.digests(),
      warnings: [...new Set(warnings)],
      provisional,
    };
  }
  return {
    name: 'plan',
    label: 'Reading the table',
    tasks: async () => [singleTask(0)],
    workersAhead: readersAhead,
    run: async (job) => ({ result: await plan(job) }),
    plan,
    async derive(job, from) {
      await checkLimits?.(await job.files(), job.options, withoutForeign(from.tracts));
      const { lesions, score, covariates } = from.options;
      const problems = new Problems();
      const ofKind = resolved({ ...job.options, lesions, score, covariates }, from.samples, problems);
      throwIfOptionAtFault(problems);
      return { ...from, ...ofKind, problems: [...from.problems, ...problems.list] };
    },
  };
}

/** A wrong option is quick to correct, so the user should not wait for the images to be read. */
function throwIfOptionAtFault(problems: Problems): void {
  if (problems.list.some(({ field }) => field)) problems.throwIfAny();
}

function settledBy<Options extends CohortOptions>(
  table: Table,
  options: Options,
  images: string[],
  samples: Sample[],
): Options {
  const tops = [...new Set(images.map((image) => image.split('/')[0]))];
  return {
    ...options,
    lesions: options.lesions ?? (tops.length <= 3 ? tops : ['.']),
    score: samples.filter(({ compared }) => !compared).map(({ score }) => score.name),
    covariates: samples[0]?.covariates.map(({ name }) => name) ?? options.covariates ?? markedCovariates(table),
    minLesions: options.minLesions ?? criticalPercentage(table),
  };
}

/** The defaults of the cohort's options. */
export function cohortDefaults(options: CohortOptions): Omit<Settled, keyof Shuffling> {
  const { lesions = [], score = [], covariates = [], minLesions = '10%' } = options;
  return { lesions, score, covariates, minLesions: String(minLesions).endsWith('%') ? minLesions : Number(minLesions) };
}

/** The smaller of 10% and 15 subjects. */
export function cappedLeast(samples: Sample[]): number | string {
  const [fewest, most] = extent(samples.map(({ subjects }) => subjects.length));
  return most > 10 * ENOUGH_LESIONS ? Math.min(ENOUGH_LESIONS, Math.ceil(fewest / 10)) : '10%';
}

/** The options that one sample is analysed with. */
export const optionsOf = <Options>({ options, shufflings }: Plan<Options>, scoreIndex: number): Options => ({
  ...options,
  ...shufflings[scoreIndex],
});

/** MRIcron's .val files carry the least share of lesioned subjects. */
function criticalPercentage({ preamble }: Table): string | undefined {
  const found = /^#CritPct[\s:]+(\d+(?:[.,]\d+)?)/im.exec(preamble.map(({ cells }) => cells.join(' ')).join('\n'));
  return found ? `${found[1].replace(',', '.')}%` : undefined;
}
