import { extent, range } from '../arrays.ts';

export interface SvrSettings {
  cost: number;
  epsilon: number;
}

/** How far from optimal a solution may be, on targets that reach 100. libsvm's default is ten times this. */
const TOLERANCE = 1e-4;
const MOST_STEPS_A_SUBJECT = 5000;

/**
 * ε-support vector regression on a fixed kernel, by sequential minimal optimisation (Platt 1998; Keerthi et al. 2001).
 * It minimises ½αᵀKα − yᵀα + ε‖α‖₁ over signed coefficients that sum to zero and lie within ±C.
 */
export class Svr {
  readonly alpha: Float64Array;
  /** Kα − y. */
  private readonly gradient: Float64Array;
  /** What the ε term adds to the slope as a coefficient rises, and as it falls; infinite at a bound. */
  private readonly rising: Float64Array;
  private readonly falling: Float64Array;

  constructor(
    private readonly kernel: Float64Array,
    private readonly settings: SvrSettings,
  ) {
    [this.alpha, this.gradient, this.rising, this.falling] = range(4).map(
      () => new Float64Array(Math.sqrt(kernel.length)),
    );
  }

  /** Leaves the coefficients in `alpha`, and gives the bias. */
  fit(targets: Float64Array): number {
    const { kernel, alpha, gradient, rising, falling } = this;
    const { cost } = this.settings;
    const n = alpha.length;
    for (let s = 0; s < n; s++) {
      gradient[s] = -targets[s];
      this.set(s, 0);
    }
    const tolerance = TOLERANCE * Math.min(1, cost);
    for (let steps = 0, i = 0, j = 0, step = 0; ; steps++) {
      // One pass applies the last step, and finds the pair that is furthest from optimal.
      let least = Infinity;
      let greatest = -Infinity;
      for (let s = 0, rowI = i * n, rowJ = j * n; s < n; s++) {
        const slope = (gradient[s] += step * (kernel[rowI + s] - kernel[rowJ + s]));
        if (slope + rising[s] < least) least = slope + rising[(i = s)];
        if (slope + falling[s] > greatest) greatest = slope + falling[(j = s)];
      }
      if (greatest - least < tolerance || steps > MOST_STEPS_A_SUBJECT * n) return -(least + greatest) / 2;
      const curvature = Math.max(1e-12, kernel[i * n + i] + kernel[j * n + j] - 2 * kernel[i * n + j]);
      // A coefficient stops at zero, where the slope changes, and at the bound.
      const top = alpha[i] < 0 ? 0 : cost;
      const bottom = alpha[j] > 0 ? 0 : -cost;
      step = Math.min((greatest - least) / curvature, top - alpha[i], alpha[j] - bottom);
      this.set(i, step === top - alpha[i] ? top : alpha[i] + step);
      this.set(j, step === alpha[j] - bottom ? bottom : alpha[j] - step);
    }
  }

  private set(s: number, value: number): void {
    const { cost, epsilon } = this.settings;
    this.alpha[s] = value;
    this.rising[s] = value >= cost ? Infinity : value >= 0 ? epsilon : -epsilon;
    this.falling[s] = value <= -cost ? -Infinity : value > 0 ? epsilon : -epsilon;
  }
}

/** Scales the targets in place to a largest absolute value of 100, and gives the factor. */
export function scaleTargets(targets: Float64Array): number {
  const [least, greatest] = extent(targets);
  const largest = Math.max(-least, greatest);
  const factor = largest > 1e-9 ? 100 / largest : 0;
  for (let s = 0; s < targets.length; s++) targets[s] *= factor;
  return factor;
}
