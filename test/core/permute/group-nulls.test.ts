import { expect, it } from 'vitest';
import { ratesOf } from '../../../bench/validation/group.ts';

const SETS = 400;
/** Three binomial standard errors. */
const REACH = 3 * Math.sqrt((0.05 * 0.95) / SETS);

it.each([
  ['Mean', 'heavy tails'],
  ['Mean', 'unequal spread'],
  ['Groups of 8 and 16', 'skewed up'],
  ['Slope, with a covariate at r = 0.7', 'skewed up'],
  ['Groups of 8 and 16, `--shuffle flip`', 'unequal spread'],
  ['12 pairs', 'unequal spread'],
  ['F, three groups of 8', 'heavy tails'],
])('holds 5%, and seldom warns: %s, %s', (design, noise) => {
  const { found, warned } = ratesOf(design, noise, SETS);
  expect(Math.abs(found - 0.05)).toBeLessThan(REACH);
  expect(warned).toBeLessThan(0.03);
});

it.each([
  ['Mean', 'skewed down'],
  ['Groups of 8 and 16', 'unequal spread'],
  ['F, three groups of 8', 'unequal spread'],
])('warns where it does not hold: %s, %s', (design, noise) => {
  const { found, warned } = ratesOf(design, noise, 60);
  expect(found).toBeGreaterThan(0.1);
  expect(warned).toBeGreaterThan(0.95);
});
