import { range } from '../arrays.ts';
import type { Walk } from '../cohort/walk.ts';
import { Engine, type Corrections } from './engine.ts';
import { shufflerOf, type Shuffler } from './shuffle.ts';
import type { Source } from './source.ts';
import { tStatistic, type Statistic } from './statistic.ts';
import { TESTS } from './tests/index.ts';
import type { Model } from './tests/test.ts';

/** Everything that the permutations of one score depend on. */
export interface Design extends Corrections {
  test: keyof typeof TESTS;
  tails: number;
  seed: number;
  /** Each subject's block or stratum, within which it is permuted. */
  blocks?: number[];
  model: Model;
  walk: Walk;
}

export const statisticOfTest = ({ test, tails }: Pick<Design, 'test' | 'tails'>, model: Model): Statistic =>
  tStatistic(TESTS[test].symbol, TESTS[test].df(model), tails);

/** The engine that walks through binary lesions. */
export function lesionEngine(
  design: Design,
  shuffle: Shuffler = shufflerOf(design.walk.subjects, design.seed, design.blocks),
): Engine {
  const { walk, model } = design;
  const test = TESTS[design.test];
  const ranker = test.ranker(walk, model, design.v, design.tails);
  const { candidates, freedom } = ranker.kernel;
  const source: Source = {
    statistic: statisticOfTest(design, model),
    patches: walk.patches,
    weights: walk.weights,
    candidates: { ...candidates, freedom: test.df(model) === null ? freedom : undefined },
    load(lanes, first) {
      for (let lane = 0; lane < lanes; lane++)
        ranker.load(lane, first === undefined ? Uint16Array.from(range(walk.subjects)) : shuffle(first + lane));
      for (const screen of ranker.screens) screen.run();
    },
    rank: ranker.rank,
    statisticOf: ranker.statisticOf ?? ((value) => value),
  };
  return new Engine(source, design);
}
