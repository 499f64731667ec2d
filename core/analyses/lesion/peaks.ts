import { countBelow, mean } from '../../arrays.ts';
import type { Placed } from '../../cohort/assemble.ts';
import type { LesionImage } from '../../cohort/lesion.ts';
import type { Vector } from '../../image/grid.ts';
import { voxelAt } from '../../image/sample.ts';
import type { Job } from '../../job/analysis.ts';
import { seriesColour } from '../../report/colours.ts';
import { mainClusters, type MapSummary } from '../../report/map-summary.ts';
import { figure, folded, paragraph, sideBySide, type Content } from '../../report/page.ts';
import { plot, type Point, type Series } from '../../report/plot.ts';
import type { DesignMatrix } from '../../sample/design.ts';
import { oddsFitter } from '../../sample/odds.ts';
import type { Plan } from '../../sample/plan.ts';
import { loadCohort, loadImages } from '../../sample/read.ts';
import type { Sample } from '../../sample/sample.ts';
import type { ScoreType } from '../../sample/score-type.ts';
import type { Odds } from '../../schemas.ts';
import { significant } from '../../text.ts';

const MOST_PEAKS = 4;
/** Steps of the golden ratio spread the dots evenly across a column. */
const GOLDEN = 0.618034;

/** Each subject's lesion as it was analysed. Only mirroring needs the cohort to be assembled again, which takes time. */
export async function loadLesions(job: Job<unknown>, plan: Plan, sample: Sample): Promise<Placed[]> {
  if (plan.options.mirror) {
    const { grid, lesions } = await loadCohort(job, plan, sample);
    return lesions.map((runs) => ({ grid, runs }));
  }
  const { images } = await loadImages(job, plan);
  return sample.subjects.map(({ image, volume = 0 }) => {
    const { grid, lesions } = images.get(image) as LesionImage;
    return { grid, runs: lesions[volume] };
  });
}

function isDamagedAt({ grid, runs }: Placed, position: Vector): boolean {
  const voxel = voxelAt(grid, position);
  return voxel >= 0 && countBelow(runs, voxel + 0.5) % 2 === 1;
}

/** For a binary or an ordinal score: gives the odds ratio for damage at a position. The maps share most of their peaks. */
export function peakOdds(
  lesions: Placed[],
  design: DesignMatrix,
  type: ScoreType,
): ((position: Vector) => Odds) | undefined {
  const [oddsOf, known] = [oddsFitter(design, type), new Map<string, Odds>()];
  if (!oddsOf) return undefined;
  return (position) => {
    const odds = known.get(position.join()) ?? oddsOf(lesions.map((lesion) => Number(isDamagedAt(lesion, position))));
    known.set(position.join(), odds);
    return odds;
  };
}

/** The scores of the patients with and without damage at the peak of each main cluster, of the strictest map that has any. */
export function peakSection(maps: MapSummary[], lesions: Placed[], { name, values }: Sample['score']): Content {
  const map = maps.find(({ name: own, voxels }) => own.startsWith('fwer-') && voxels > 0);
  if (!map) return undefined;
  const figures = mainClusters(map)
    .slice(0, MOST_PEAKS)
    .map(({ position }, c) => {
      const groups = [false, true].map((damaged) =>
        values.filter((_, s) => isDamagedAt(lesions[s], position) === damaged),
      );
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
        'scores-at-peak',
        plot(`Scores at peak ${c + 1}`, { label, domain: [-0.6, 1.6], ticks: [0, 1], names }, { label: name }, series),
        `Cluster ${c + 1}. The lines are the means: ${significant(mean(groups[0]))} if spared, ${significant(mean(groups[1]))} if damaged.`,
        `scores at peak ${c + 1}`,
      );
    });
  return folded(
    'Scores at the peaks',
    sideBySide(figures),
    paragraph(
      'The scores are not adjusted. A peak is chosen for its difference, so these plots overstate it: they describe, and test nothing.',
    ),
  );
}
