import { effectInWords } from './effect-words.ts';
import { namerOf, type Named } from './namer.ts';
import { pInWords } from './p-values.ts';

export interface HypothesisRow {
  region: string;
  pFwer: number | null;
  effect: number | null;
  interval?: number[] | null;
  oddsRatio?: number | null;
  oddsRatioInterval?: number[] | null;
}

interface Asked extends Named {
  options: Named['options'] & { alpha?: unknown; permutations?: unknown };
  hypotheses?: HypothesisRow[];
}

/** The hypotheses are tested in one task. This many permutations give p to five decimals. */
const MOST_PERMUTATIONS = 100_000;

export const hypothesisPermutations = ({ permutations }: { permutations?: unknown }): number =>
  Math.min(Number(permutations), MOST_PERMUTATIONS);

export const verdictOnHypothesis = ({ pFwer }: HypothesisRow, alpha: unknown): string =>
  pFwer === null ? 'not tested' : pFwer <= Number(alpha) ? 'supported' : 'not supported';

/** One sentence for each hypothesis. */
export function hypothesesInWords(summary: Asked): string[] {
  const { hypotheses = [], options } = summary;
  return hypotheses.map((row) => {
    const evidence =
      row.pFwer === null
        ? 'too few patients have damage there'
        : `${effectInWords(row)}; ${pInWords(row.pFwer, hypothesisPermutations(options))}`;
    return `Hypothesis on ${namerOf(summary).withArticle(row.region)}: ${verdictOnHypothesis(row, options.alpha)} (${evidence}).`;
  });
}
