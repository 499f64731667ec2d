import { countBelow, mean } from '../../arrays.ts';
import type { Cohort } from '../../cohort/assemble.ts';
import { invert, transform } from '../../image/grid.ts';
import { seriesColour } from '../../report/colours.ts';
import { figure, paragraph, section, sideBySide, type Content } from '../../report/html.ts';
import { mainClusters, type MapSummary } from '../../report/map-summary.ts';
import { plot, type Point, type Series } from '../../report/plot.ts';
import type { Sample } from '../../study/sample.ts';
import { significant } from '../../text.ts';

const MOST_PEAKS = 4;
/** Steps of the golden ratio spread the dots evenly across a column. */
const GOLDEN = 0.618034;

/** The scores of the patients with and without damage at the peak of each main cluster, of the strictest map that has any. */
export function peakSection(maps: MapSummary[], { grid, lesions }: Cohort, { name, values }: Sample['score']): Content {
  const map = maps.find(({ name: own, voxels }) => own.startsWith('fwer-') && voxels > 0);
  if (!map) return undefined;
  const figures = mainClusters(map)
    .slice(0, MOST_PEAKS)
    .map(({ position }, c) => {
      const [i, j, k] = transform(invert(grid.affine), position).map(Math.round);
      const voxel = i + grid.shape[0] * (j + grid.shape[1] * k);
      const groups = [0, 1].map((damaged) => values.filter((_, s) => countBelow(lesions[s], voxel + 0.5) % 2 === damaged));
      const series = groups.flatMap((scores, x): Series[] => [
        {
          colour: seriesColour(x ? 0 : 2),
          style: 'dots',
          radius: 2.8,
          points: scores.map((score, s): Point => [x + 0.44 * (((s * GOLDEN + 0.5) % 1) - 0.5), score]),
        },
        { colour: '#1c2330', style: 'line', points: [-0.3, 0.3].map((end): Point => [x + end, mean(scores)]) },
      ]);
      const names = groups.map(({ length }, x) => `${x ? 'Damaged' : 'Spared'} (n = ${length})`);
      const label = `Cluster ${c + 1} of ${map.label}, at (${position.join(', ')})`;
      return figure(
        plot(`Scores at peak ${c + 1}`, { label, domain: [-0.6, 1.6], ticks: [0, 1], names }, { label: name }, series),
        `Cluster ${c + 1}. The lines are the means: ${significant(mean(groups[0]))} if spared, ${significant(mean(groups[1]))} if damaged.`,
      );
    });
  return section(
    'Scores at the peaks',
    sideBySide(figures),
    paragraph('The scores are not adjusted. A peak is chosen for its difference, so these plots overstate it: they describe, and test nothing.'),
  );
}
