import { findImages } from '../cohort/find-images.ts';
import { withoutForeign } from '../cohort/match.ts';
import { optionError, Problems, type Problem } from '../errors.ts';
import { hashing, type Digest } from '../files/digests.ts';
import { readHeader } from '../image/read.ts';
import { LIMITS } from '../limits.ts';
import { nullColumns } from '../permute/engine.ts';
import { thresholdRank } from '../stats/fwer.ts';
import { readTable, type Table } from '../table/table.ts';
import { count } from '../text.ts';
import { taskName, wholePart, type Job, type Stage } from '../job/analysis.ts';
import { readDisplay } from '../job/display.ts';
import { checkSample } from './model.ts';
import type { LesionOptions, ResolvedOptions } from '../voxelwise/options.ts';
import { markedCovariates, pair, samplesOf, type Sample } from './sample.ts';

export interface Plan {
  options: ResolvedOptions;
  samples: Sample[];
  /** The images to read: the subjects', then the mask. */
  images: string[];
  /** Faults in the table. They wait for those in the images, so that the user sees all at once. */
  problems: Problem[];
  inputs: Digest[];
  warnings: string[];
}

const DEFAULT_VOLUME_CONTROL = {
  t: 'covariate',
  welch: 'score',
  'brunner-munzel': 'score',
  liebermeister: 'none',
} as const;

const DEFAULT_STRATA = 6;

export const loadPlan = (job: Job<LesionOptions>): Promise<Plan> => job.load(`plan/${taskName(wholePart(0))}`);

export const planStage: Stage<LesionOptions> = {
  name: 'plan',
  label: 'Reading the table',
  tasks: async () => [wholePart(0)],
  async run(job) {
    const { options } = job;
    const all = await job.files();
    const files = hashing(all);
    const problems = new Problems();
    const others = [options.mask, options.underlay, options.atlas];
    const images = findImages(
      'lesions',
      files.list.map(({ name }) => name),
      options.lesions,
      others,
    );
    const table = await readTable(files, options.scores);
    const readable = withoutForeign(images);
    const volumes = readable.length === 1 ? (await readHeader(all, readable[0])).volumes : 1;
    const warnings = [...table.warnings];
    const samples =
      problems.attempt(() =>
        samplesOf(
          table,
          () => pair(table, images, volumes, options),
          options,
          (warning) => warnings.push(warning),
        ),
      ) ?? [];
    const resolved = resolve(options, table, images, samples);
    checkOptions(resolved, samples, problems);
    for (const sample of samples) problems.attempt(() => checkSample(sample, resolved));
    await readDisplay(files, options).catch((error) => problems.add(error));
    // A slip in an option is mended in a moment, and should not wait for the images.
    if (problems.list.some(({ field }) => field)) problems.throwIfAny();
    const used = samples.length ? samples.flatMap(({ subjects }) => subjects.map(({ image }) => image)) : readable;
    const toRead = [...new Set([...used, ...(options.mask ? [options.mask] : [])])];
    return {
      result: {
        options: resolved,
        samples,
        images: toRead,
        problems: problems.list,
        inputs: await files.digests(),
        warnings: [...new Set(warnings)],
      } satisfies Plan,
    };
  },
};

function resolve(options: LesionOptions, table: Table, images: string[], samples: Sample[]): ResolvedOptions {
  const tops = [...new Set(images.map((image) => image.split('/')[0]))];
  return withDefaults({
    ...options,
    lesions: options.lesions ?? (tops.length <= 3 ? tops : ['.']),
    score: samples.map(({ score }) => score.name),
    covariates: samples[0]?.covariates.map(({ name }) => name) ?? options.covariates ?? markedCovariates(table),
    minLesions: options.minLesions ?? criticalPercentage(table),
  });
}

/** Fills in the defaults that depend on other options. */
export function withDefaults(options: LesionOptions): ResolvedOptions {
  const { lesions = [], score = [], covariates = [], minLesions = '10%' } = options;
  const strata = options.strata ?? (options.volumeControl === 'none' ? 'none' : DEFAULT_STRATA);
  return {
    ...options,
    lesions,
    score,
    covariates,
    volumeControl: options.volumeControl ?? DEFAULT_VOLUME_CONTROL[options.test],
    minLesions: String(minLesions).endsWith('%') ? minLesions : Number(minLesions),
    strata: strata === 'none' ? strata : Number(strata),
    v: [...new Set(options.v)].sort((a, b) => a - b),
    clusterP: [...new Set(options.clusterP)].sort((a, b) => b - a),
  };
}

/** MRIcron's .val files carry the least share of lesioned subjects. */
function criticalPercentage({ preamble }: Table): string | undefined {
  const found = /^#CritPct[\s:]+(\d+(?:[.,]\d+)?)/im.exec(preamble.map(({ cells }) => cells.join(' ')).join('\n'));
  return found ? `${found[1].replace(',', '.')}%` : undefined;
}

function checkOptions(options: ResolvedOptions, samples: Sample[], problems: Problems): void {
  const { test, volumeControl, permutations, alpha } = options;
  const refuse = (field: string, message: string): void => problems.add(optionError(field, message));
  if (test === 'liebermeister') {
    if (options.covariates.length)
      refuse('covariates', 'liebermeister takes no covariates. Remove them, or use --test t.');
    if (volumeControl !== 'none')
      refuse('volumeControl', 'liebermeister cannot control for volume. Use none, or --test t.');
  } else if (volumeControl === 'dtlvc' && test !== 't')
    refuse('volumeControl', 'dtlvc works with --test t only. Use score or none.');
  if (thresholdRank(alpha, permutations) < 1) {
    refuse(
      'permutations',
      `${count(permutations)} are too few for alpha = ${alpha}. Give at least ${Math.ceil(1 / alpha - 1 - 1e-9)}, and thousands for a result to publish.`,
    );
  }
  const columns = nullColumns(options).length;
  if (permutations * columns > LIMITS.nullValues) {
    refuse(
      'permutations',
      `with ${columns} null distributions the limit is ${count(Math.floor(LIMITS.nullValues / columns))}. Ask for fewer, or shorten --v.`,
    );
  }
  const subjects = Math.max(0, ...samples.map((sample) => sample.subjects.length));
  if (options.savePermutations && permutations * subjects > LIMITS.nullValues) {
    refuse(
      'savePermutations',
      `at most ${count(Math.floor(LIMITS.nullValues / subjects))} permutations of ${count(subjects)} subjects can be saved. A shorter run gives the first of them.`,
    );
  }
}
