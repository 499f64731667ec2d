// Regions and bundles that were named before the analysis. They have the usual test, corrected over them alone.
import type { Files } from '../files/files.ts';
import type { Counts } from '../inference/permute.ts';
import { hypothesisPermutations } from '../report/hypothesis-words.ts';
import type { Named } from '../report/namer.ts';
import type { Sample } from '../sample/sample.ts';
import { NullDistribution } from '../stats/fwer.ts';
import { readLabelFile } from '../table/labels.ts';
import { measureEngine } from './engine.ts';
import type { Found } from './measures.ts';
import { indicesNamed } from './names.ts';
import type { MeasureOptions } from './options.ts';
import { oneTailedRow, rowsOf, untestedRow, withOdds } from './rows.ts';
import type { MeasureRow } from './summary.ts';
import { testableAmong, testsOf } from './tests.ts';

/** The least overlap guards a search. A hypothesis only needs damage in enough subjects to be compared. */
const FEWEST_DAMAGED = 2;

/** One row for each of the measures, in their order. */
export function testHypotheses(found: Found & { sample: Sample }, options: MeasureOptions): MeasureRow[] {
  if (testableAmong(found.measures, FEWEST_DAMAGED).length === 0)
    return withOdds(found.measures.map(untestedRow), found, options);
  // A comparison was free to come out either way, so its null covers both.
  const own = { ...options, minLesions: FEWEST_DAMAGED, tails: found.sample.compared ? 2 : options.tails };
  const tests = testsOf(found, own, () => {});
  const counts: Counts = { bonferroni: 0, fdr: 0 };
  const largest = measureEngine(tests.design).run(0, hypothesisPermutations(options), counts);
  const rows = rowsOf(tests, new NullDistribution(largest, options.alpha), own.tails, counts.reached);
  return withOdds(found.sample.compared ? rows.map(oneTailedRow) : rows, tests, options);
}

/** The atlas's long names, by which a hypothesis may be given. */
export const longNamesOf = async (
  files: Files,
  { hypothesis, atlasLabels }: { hypothesis?: string[]; atlasLabels?: string },
): Promise<Named['longNames']> =>
  hypothesis && atlasLabels ? (await readLabelFile(files, atlasLabels, () => {})).longNames : undefined;

/** The rows of `--hypothesis`, which names some of these measures; nothing without it. */
export function hypothesesAmong(
  found: Found & { sample: Sample },
  options: MeasureOptions,
  longNames?: Record<string, string>,
): MeasureRow[] | undefined {
  if (!options.hypothesis) return undefined;
  const indices = indicesNamed(
    'hypothesis',
    options.hypothesis,
    found.measures.map(({ name }) => name),
    { longNames },
  );
  return testHypotheses({ ...found, measures: indices.map((index) => found.measures[index]) }, options);
}
