import { range } from '../arrays.ts';

const MOST_STEPS = 2000;

/** A local minimum by Nelder and Mead's simplex, begun one `step` from `start` along each axis. */
export function minimise(
  f: (point: number[]) => number,
  start: number[],
  step: number,
  tolerance: number,
): { point: number[]; value: number } {
  const at = (point: number[]): { point: number[]; value: number } => ({ point, value: f(point) });
  const n = start.length;
  let simplex = range(n + 1).map((corner) => at(start.map((x, axis) => (axis === corner ? x + step : x))));
  for (let steps = 0; ; steps++) {
    simplex.sort((a, b) => a.value - b.value);
    const [best, worst] = [simplex[0], simplex[n]];
    if (steps === MOST_STEPS || worst.value - best.value < tolerance) return best;
    const centre = range(n).map((axis) => simplex.slice(0, n).reduce((sum, { point }) => sum + point[axis], 0) / n);
    const beyond = (by: number): typeof best => at(centre.map((x, axis) => x + by * (x - worst.point[axis])));
    const reflected = beyond(1);
    if (reflected.value < simplex[n - 1].value) {
      const expanded = reflected.value < best.value ? beyond(2) : reflected;
      simplex[n] = expanded.value < reflected.value ? expanded : reflected;
      continue;
    }
    const contracted = beyond(reflected.value < worst.value ? 0.5 : -0.5);
    if (contracted.value < Math.min(reflected.value, worst.value)) simplex[n] = contracted;
    else simplex = simplex.map(({ point }) => at(point.map((x, axis) => (x + best.point[axis]) / 2)));
  }
}
