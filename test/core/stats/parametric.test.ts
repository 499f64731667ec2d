import fc from 'fast-check';
import { expect, it } from 'vitest';
import { Parametric } from '../../../core/inference/parametric.ts';

it('applies the step-up rule at any q, also above the one that it was made for', () => {
  const share = fc.integer({ min: 1, max: 997 }).map((n) => n / 997);
  fc.assert(
    fc.property(
      fc.array(share, { minLength: 1, maxLength: 40 }),
      fc.array(fc.constantFrom(0.01, 0.05, 0.3, 0.9), { minLength: 1 }),
      (roots, levels) => {
        const p = roots.map((root) => root ** 3);
        const tests = { statistic: p, logP: Float64Array.from(p, Math.log), tails: 1, symbol: 'p', meaning: {} };
        const parametric = new Parametric(tests, 0.05);
        const ascending = p.toSorted((a, b) => a - b);
        expect(levels.map((q) => parametric.fdrThreshold(q))).toEqual(
          levels.map((q) => ascending.findLast((value, i) => value <= ((i + 1) * q) / p.length) ?? null),
        );
      },
    ),
    { seed: 1 },
  );
});
