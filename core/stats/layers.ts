import { normalTail } from './distributions.ts';

// Durnez et al. (2013). The site's viewer runs this too, as its sliders move.

export interface LayerSettings {
  /** The mean and standard deviation of true effects, in percent BOLD change. */
  mu: number;
  tau: number;
  alpha: number;
  beta: number;
}

export const LAYER = { noData: 0, inactive: 1, uncertain: 2, small: 3, active: 4 } as const;

/** Equations 3 and 5: how likely an effect this small is, if the voxel is active. */
export const alternativeP = (effect: number, se: number, { mu, tau }: Pick<LayerSettings, 'mu' | 'tau'>): number =>
  normalTail((mu - effect) / Math.sqrt(se * se + tau * tau));

function layerOf(p0: number, p1: number, { alpha, beta }: LayerSettings): number {
  if (p0 < alpha) return p1 >= beta ? LAYER.active : LAYER.small;
  return p1 >= beta ? LAYER.uncertain : LAYER.inactive;
}

/** One model's findings at every voxel. */
export interface Fit {
  p0: ArrayLike<number>;
  effect: ArrayLike<number>;
  se: ArrayLike<number>;
}

/** A voxel's layer by the first model, except that it is ruled out only if every model rules it out. */
export function layerBy(models: Fit[], voxel: number, settings: LayerSettings): number {
  for (let m = 0; m < models.length; m++) {
    const { p0, effect, se } = models[m];
    const layer = layerOf(p0[voxel], alternativeP(effect[voxel], se[voxel], settings), settings);
    if (layer !== LAYER.inactive) return m ? LAYER.uncertain : layer;
  }
  return LAYER.inactive;
}
