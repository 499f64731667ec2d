import { extent } from '../arrays.ts';
import type { Cohort } from '../cohort/assemble.ts';
import { volumeOf } from '../cohort/runs.ts';
import { TESTS } from '../permute/tests/index.ts';
import type { Model } from '../permute/tests/test.ts';
import { shuffleGroups } from '../study/exchangeability.ts';
import { modelOf } from '../study/model.ts';
import type { Sample } from '../study/sample.ts';
import { leftOutWarnings } from '../study/sentences.ts';
import { leastLesions, territoryOf, type Territory } from '../study/territory.ts';
import type { ResolvedOptions } from './options.ts';

/** Who and what is tested. */
export interface Search extends Territory {
  model: Model;
  /** Each subject's block or stratum. */
  groups?: number[];
  mirrored?: string[];
  warnings: string[];
}

const SMALL_GROUP = 10;
const SMALL_SAMPLE = 60;

export const smallSampleWarning = (n: number): string =>
  `With ${n} subjects FDR tends to be too lenient (Mirman et al. 2018). Prefer the permutation thresholds; "voxelburst subsample" measures the gap.`;

/** `known` spares the work on the lesions, where many scores are tried on one cohort. */
export function searchOf(cohort: Cohort, sample: Sample, options: ResolvedOptions, known?: Territory): Search {
  const { test } = options;
  const n = sample.subjects.length;
  const warnings = [...cohort.warnings];
  const warn = (warning: string): void => void warnings.push(warning);
  leftOutWarnings(sample).forEach(warn);
  const model = modelOf(sample, known?.volumes ?? cohort.lesions.map(volumeOf), options, warn);
  const twoSample = TESTS[test].df(model) === null;

  const asked = leastLesions(options.minLesions, n);
  if (twoSample && asked < 2)
    warn(`${test} needs a variance in each group, so voxels must be lesioned, and spared, in at least 2 subjects.`);
  const { overlap, region, least, volumes } =
    known ?? territoryOf(cohort, twoSample ? Math.max(2, asked) : asked, options.mask, warn);
  const [fewest, most] = extent(region.counts);
  if (twoSample && Math.min(fewest, n - most) < SMALL_GROUP) {
    warn(
      `Some voxels have a group of under ${SMALL_GROUP} subjects, where the p-values of ${test} are too small. Trust the permutation thresholds, or raise --min-lesions to ${SMALL_GROUP}.`,
    );
  }
  if (n <= SMALL_SAMPLE) warn(smallSampleWarning(n));
  const groups = shuffleGroups(sample, volumes, model.scores, options, warn);
  return { overlap, region, least, volumes, model, groups, mirrored: cohort.mirrored, warnings };
}
