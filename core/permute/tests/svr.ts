import { projectOut } from '../../stats/regression.ts';
import { scaleTargets, Svr, type SvrSettings } from '../../stats/svr.ts';
import { Kernel } from '../kernel.ts';
import { Screen } from '../screen.ts';
import { shuffleScores } from '../shuffled-scores.ts';
import type { Model, SvrModel, Test } from './test.ts';

/** Gives the function from a shuffle to SVR's coefficients. The array is reused. */
export function svrFitter(
  model: Pick<Model, 'scores' | 'basis' | 'withVolumeFit'>,
  svr: SvrSettings & { kernel: Float64Array },
): (order: ArrayLike<number>) => Float64Array {
  const solver = new Svr(svr.kernel, svr);
  const targets = new Float64Array(model.scores.length);
  return (order) => {
    scaleTargets(projectOut(shuffleScores(model, order, targets), model.basis));
    solver.fit(targets);
    return solver.alpha;
  };
}

/**
 * SVR-LSM (Zhang et al. 2014). β at a patch is the sum, over its lesioned subjects, of α/√volume; so is its null mean,
 * with the mean α. The standardised β is then such a sum times a constant, which is what the t kernel ranks.
 */
export const svr: Test = {
  title: 'support vector regression',
  symbol: 'z',
  df: () => Infinity,
  cost: ({ subjects, steps }) => 2e-5 + 2e-8 * subjects ** 2 + 1.5e-10 * steps,
  ranker(walk, model, ascendingV, tails) {
    const { meanAlpha, constants } = model.svr as SvrModel;
    const fit = svrFitter(model, model.svr as SvrModel);
    const kernel = new Kernel(walk, ascendingV, tails);
    const screen = new Screen(kernel, constants, tails === 2);
    const [constantsAt, table] = [kernel.copy(constants), kernel.reserveTable()];
    return {
      kernel,
      screens: [screen],
      load(lane, order) {
        const [alpha, values] = [fit(order), screen.values[lane]];
        for (let s = 0; s < values.length; s++) values[s] = (alpha[s] - meanAlpha[s]) * model.lesionValues[s];
      },
      rank: (lane, keep) =>
        kernel.run.rankT(screen.values[lane].byteOffset, screen.row(lane), screen.unit(lane), keep, constantsAt, table),
    };
  },
};
