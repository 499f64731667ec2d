import { minimise } from './minimise.ts';

export interface Mixture {
  mu: number;
  tau: number;
  /** The share of the voxels that are active. */
  share: number;
}

/**
 * The size of a cell, in z and in log SE. Its voxels are represented by their mean, so the error is of the order of
 * these sizes squared.
 */
const Z_STEP = 0.04;
const LOG_SE_STEP = 0.02;

/** Effects with their standard errors, gathered in cells, so that any number of patients takes little memory or time. */
export class EffectCells {
  private readonly cells = new Map<number, { voxels: number; effect: number; se: number }>();

  add(effects: Float64Array, errors: Float64Array): void {
    for (let i = 0; i < effects.length; i++) {
      const [effect, se] = [effects[i], errors[i]];
      const key = 2 ** 17 * Math.round(effect / se / Z_STEP) + Math.round(Math.log(se) / LOG_SE_STEP);
      const cell = this.cells.get(key);
      if (!cell) this.cells.set(key, { voxels: 1, effect, se });
      else {
        cell.effect += (effect - cell.effect) / ++cell.voxels;
        cell.se += (se - cell.se) / cell.voxels;
      }
    }
  }

  /**
   * The maximum-likelihood mixture of inactive voxels, N(0, SE²), and active ones, N(μ, τ² + SE²). Unlike an average of
   * the significant effects, it does not grow with the noise. `guess` is a positive value near μ or above it.
   */
  fit(guess: number): Mixture {
    const cells = [...this.cells.values()];
    const total = cells.reduce((sum, { voxels }) => sum + voxels, 0);
    const mixtureAt = ([mu, tau, odds]: number[]): Mixture => ({
      mu: guess * mu,
      tau: guess * Math.abs(tau),
      share: 1 / (1 + Math.exp(-odds)),
    });
    const misfit = (point: number[]): number => {
      const { mu, tau, share } = mixtureAt(point);
      const [logActive, logInactive] = [Math.log(share), Math.log1p(-share)];
      let sum = 0;
      for (const { voxels, effect, se } of cells) {
        const variance = se * se + tau * tau;
        const inactive = logInactive - 0.5 * (effect / se) ** 2;
        const active = logActive - 0.5 * ((effect - mu) ** 2 / variance + Math.log(variance / (se * se)));
        sum -= voxels * (Math.max(active, inactive) + Math.log1p(Math.exp(-Math.abs(active - inactive))));
      }
      return sum / total;
    };
    const fits = [1, 0.4].map((mu) => minimise(misfit, [mu, 0.3, -2], 0.25, 1e-11));
    return mixtureAt(fits.sort((a, b) => a.value - b.value)[0].point);
  }
}
