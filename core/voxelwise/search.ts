import { extent } from '../arrays.ts';
import type { Cohort } from '../cohort/assemble.ts';
import { volumeOf } from '../cohort/runs.ts';
import type { Cautions } from '../inference/real-rates.ts';
import { TESTS } from '../permute/tests/index.ts';
import type { Model } from '../permute/tests/test.ts';
import { shuffleGroups } from '../sample/exchangeability.ts';
import { modelOf } from '../sample/model.ts';
import type { Sample } from '../sample/sample.ts';
import { leftOutWarnings } from '../sample/sentences.ts';
import { leastLesions, territoryOf, type Territory } from '../sample/territory.ts';
import type { ResolvedOptions } from './options.ts';

/** Who and what is tested. */
export interface Search extends Territory {
  model: Model;
  /** Each subject's block or stratum. */
  groups?: number[];
  mirrored?: string[];
  leftShares?: number[];
  warnings: string[];
}

const SMALL_GROUP = 10;
const SMALL_SAMPLE = 60;

/** Why the corrections that rest on parametric p-values may be too lenient here, in a few words. */
export function parametricDoubts({ model, region, volumes }: Search, { test }: ResolvedOptions): Cautions {
  const [fewest, most] = extent(region.counts);
  if (TESTS[test].df(model) === null && Math.min(fewest, volumes.length - most) < SMALL_GROUP) {
    const caution = `its p-values are too small in groups of under ${SMALL_GROUP}`;
    return { fdr: caution, bonferroni: caution };
  }
  return volumes.length <= SMALL_SAMPLE ? { fdr: `tends to be too lenient with ${volumes.length} subjects` } : {};
}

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
  const { overlap, region, least, volumes, lesioned, lowerMinLesions } =
    known ?? territoryOf(cohort, twoSample ? Math.max(2, asked) : asked, options.mask, warn);
  const groups = shuffleGroups(sample, volumes, model.scores, options, warn);
  return {
    overlap,
    region,
    least,
    volumes,
    lesioned,
    lowerMinLesions,
    model,
    groups,
    mirrored: cohort.mirrored,
    leftShares: cohort.leftShares,
    warnings,
  };
}
