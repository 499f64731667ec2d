import { extent } from '../../arrays.ts';
import { fileError } from '../../errors.ts';
import { significant } from '../../text.ts';
import { SYMBOLS, type Stat } from './identify.ts';

const RANDOMISE = /_(vox|tfce|cluster[em])_(corr)?p_[tf]stat\d/i;

/** Checks that a map's values are possible for its statistic. A map of 1 − p has already been converted to p. */
export function checkValues(name: string, stat: Stat, values: Float64Array, warn: (message: string) => void): void {
  const [least, greatest] = extent(values);
  const thresholded = (why: string): void =>
    warn(
      `${name} looks thresholded already: ${why}. Then the voxels that were removed are not counted, and every threshold here is too lenient. Use the unthresholded map.`,
    );
  const impossible = (what: string): Error =>
    fileError(
      name,
      `${what}, so they are not ${stat === 'p' || stat === '1-p' ? 'p-values' : SYMBOLS[stat]}. Check --stat.`,
    );
  if (stat === 'z' || stat === 't') {
    if (values.every((value) => Math.abs(value) > 1)) thresholded('no value lies between −1 and 1');
    else if (least > 0 && values.length >= 500) thresholded('it has no negative values');
  } else if (stat === 'f' || stat === 'chi2') {
    // Interpolation can leave small negative values at the edge.
    if (least < -0.05 * greatest) throw impossible(`its values run down to ${significant(least)}`);
    if (stat === 'f' && least > 1 && values.length >= 100) thresholded('no value is below 1');
  } else {
    if (least < 0 || greatest > 1) {
      const [from, to] = stat === 'p' ? [least, greatest] : [1 - greatest, 1 - least];
      throw impossible(`its values run from ${significant(from)} to ${significant(to)}`);
    }
    if (greatest < 0.2) thresholded(`its largest p is ${significant(greatest)}`);
    checkDirection(name, stat, values, warn);
  }
}

/**
 * Checks that p and 1 − p are not confused. That mistake keeps the most negative effects, and the result looks normal.
 */
function checkDirection(name: string, stat: Stat, p: Float64Array, warn: (message: string) => void): void {
  const [, , corrected] = RANDOMISE.exec(name) ?? [];
  if (corrected)
    warn(
      `${name} is named as a map that randomise has corrected already. Correcting it again is too strict: give the uncorrected map, or the t map.`,
    );
  const countOf = (test: (value: number) => boolean): number =>
    p.reduce((total, value) => total + Number(test(value)), 0);
  const [high, low, chance] = [countOf((value) => value > 0.99), countOf((value) => value < 0.01), p.length / 100];
  const lopsided = high > low && high > 2 * chance + 2;
  if (stat === '1-p') {
    if (lopsided && !RANDOMISE.test(name))
      warn(
        `${name} has more values near 0 than near 1. If it holds p itself, use --stat p: as it is, the most negative effects survive.`,
      );
    return;
  }
  // With P shuffles a p runs from 1/P to 1, and 1 − p from 0 to 1 − 1/P.
  const [least, greatest] = extent(p);
  const stepShort =
    greatest < 1 && Math.abs(1 - greatest - least) < 1e-3 * least && countOf((value) => value === greatest) > 1;
  const sign = RANDOMISE.test(name)
    ? "is named as FSL's randomise names its maps"
    : lopsided
      ? 'has more values near 1 than near 0'
      : stepShort && 'stops one permutation short of 1';
  if (sign)
    warn(
      `${name} ${sign}. If it holds 1 − p, as randomise writes, use --stat 1-p: taken as p, what survives is the most negative effect.`,
    );
}
