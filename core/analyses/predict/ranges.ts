import { extent, mean, range } from '../../arrays.ts';
import type { Fitted } from '../../sample/fitted.ts';
import { listSome, quote, significant } from '../../text.ts';
import type { Patient } from './patients.ts';

/** A value is far outside when it lies this share of the fitted range's width beyond an end. */
const REACH = 0.5;
/** No covariate of a real study moves its predictions by this many half-widths of their interval. */
const MOST_HALF_WIDTHS = 5;

/** For each patient, the covariates whose values the model cannot vouch for; and a warning for each such covariate. */
export function strayCovariates(model: Fitted, patients: Patient[]): { byPatient: string[][]; warnings: string[] } {
  const byPatient = patients.map((): string[] => []);
  const warnings: string[] = [];
  let term = 0;
  for (const { name, unit, levels, range: fitted } of model.covariates) {
    const values = patients.map(({ terms }) => terms[term]);
    const slope = model.line[1 + term];
    term += levels ? levels.length - 1 : 1;
    if (levels) continue;
    const [least, greatest] = fitted ?? extent(values);
    const span = `${significant(least, 4)} to ${significant(greatest, 4)}${unit ? ` ${unit}` : ''}`;
    // A model without ranges can only tell that the new values are too far apart for one study.
    const isStray = (value: number): boolean =>
      fitted
        ? Math.max(least - value, value - greatest) > REACH * (greatest - least)
        : Math.abs(slope) * (greatest - least) > MOST_HALF_WIDTHS * typicalHalfWidth(model);
    const stray = range(values.length).filter((s) => isStray(values[s]));
    if (stray.length === 0) continue;
    for (const s of stray) byPatient[s].push(name);
    const who = listSome(stray.map((s) => `${patients[s].id} (${significant(values[s], 4)})`));
    const finding = fitted
      ? `${quote(name)} is far outside the range that the model was fitted on, ${span}, for ${who}.`
      : `${quote(name)} runs from ${span}, which moves the predictions so far that it is likely to be outside the range that the model was fitted on. This model is too old to record that range: run "voxelburst foci" again for one that does.`;
    warnings.push(
      `${finding} Check its unit, and for a code that means "missing". Do not trust such a prediction, or its interval.`,
    );
  }
  return { byPatient, warnings };
}

const typicalHalfWidth = ({ interval }: Fitted): number =>
  !interval ? Infinity : 'least' in interval ? 2 * interval.least : mean([...interval.below, ...interval.above]);
