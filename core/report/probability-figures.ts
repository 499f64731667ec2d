// The ROC curve and the calibration plot of predicted probabilities.
import { mean, range } from '../arrays.ts';
import { rocOf } from '../stats/discrimination.ts';
import { fixed } from '../text.ts';
import { seriesColour } from './colours.ts';
import { figure, sideBySide, type Content } from './page.ts';
import { plot, type Point, type Series } from './plot.ts';

const UNIT: Point = [0, 1];
const DIAGONAL: Series = { colour: '#777777', style: 'dashed', points: UNIT.map((at) => [at, at]) };
/** Patients are grouped by their probability, in groups of at least this many, and at most ten. */
const FEWEST_IN_A_GROUP = 25;

/** Wilson's 95% interval of a proportion. */
function wilsonInterval(share: number, n: number): Point {
  const k = 1.96 ** 2 / n;
  const reach = Math.sqrt(k * share * (1 - share) + (k * k) / 4);
  return [(share + k / 2 - reach) / (1 + k), (share + k / 2 + reach) / (1 + k)];
}

function calibrationOf(events: number[], probabilities: number[]): Series {
  const n = events.length;
  const ascending = range(n).sort((a, b) => probabilities[a] - probabilities[b] || a - b);
  const count = Math.min(10, Math.max(2, Math.floor(n / FEWEST_IN_A_GROUP)));
  const groups = range(count).map((g) =>
    ascending.slice(Math.round((g * n) / count), Math.round(((g + 1) * n) / count)),
  );
  const points = groups.map(
    (group) => [probabilities, events].map((values) => mean(group.map((s) => values[s]))) as Point,
  );
  return {
    colour: seriesColour(0),
    style: 'line and dots',
    points,
    bars: points.map(([, share], g) => wilsonInterval(share, groups[g].length)),
  };
}

/** `event` says in words what the probabilities are of. The first model is the one whose calibration is shown. */
export const probabilityFigures = (
  event: string,
  events: number[],
  models: { name: string; values: number[]; auc: number }[],
): Content =>
  sideBySide(
    figure(
      'roc-curve',
      plot('ROC curve', { label: '1 − specificity', domain: UNIT }, { label: 'Sensitivity', domain: UNIT }, [
        DIAGONAL,
        ...models.map(({ name, values, auc }, k): Series => ({
          colour: seriesColour(2 * k),
          name: `${name} (AUC ${fixed(auc)})`,
          style: 'line',
          points: rocOf(events, values),
        })),
      ]),
      `The ROC curve for ${event}. The dashed line is chance.`,
    ),
    figure(
      'calibration',
      plot(
        'Calibration',
        { label: 'Predicted probability', domain: UNIT },
        { label: 'Observed proportion', domain: UNIT },
        [DIAGONAL, calibrationOf(events, models[0].values)],
      ),
      `The proportion with ${event}, and its 95% interval, in groups of patients with similar predictions. The dashed line is perfect calibration.`,
    ),
  );
