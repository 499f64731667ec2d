import { underlayOf } from '../../image/underlay.ts';
import { byVoxel } from '../../inference/corrections.ts';
import type { Job } from '../../job/analysis.ts';
import { readDisplay } from '../../job/display.ts';
import type { Summary } from '../../job/summary.ts';
import { COOL, scalesOf } from '../../report/colours.ts';
import { slicesFor } from '../../report/map-figures.ts';
import type { MapSummary } from '../../report/map-summary.ts';
import { montage } from '../../report/montage.ts';
import { figure, type Content } from '../../report/page.ts';
import { plural } from '../../text.ts';
import type { LesionOptions } from '../../voxelwise/options.ts';
import { loadPrepared } from '../../voxelwise/prepare.ts';
import type { LesionSummary } from './summary.ts';

/** Both directions of a comparison on one set of slices: the first in warm colours, and the second in cool. */
export async function drawComparison(job: Job<LesionOptions>, parts: number[], summaries: Summary[]): Promise<Content> {
  const sides = await Promise.all(parts.map((scoreIndex) => loadPrepared(job, scoreIndex)));
  const { region, overlap, patchOf } = sides[0];
  const [first, second] = sides.map(({ observed }) => byVoxel(patchOf, observed.statistic));
  const [warm, cool] = summaries.map(({ maps }) => maps[0]);
  // The maps hold single precision.
  const passes = (statistic: number, { range }: MapSummary): boolean =>
    range !== null && Math.fround(statistic) >= range[0];
  const values = first.map((own, index) =>
    passes(own, warm) ? own : passes(second[index], cool) ? -second[index] : 0,
  );
  const { underlay = underlayOf(overlap, overlap.counts) } = await readDisplay(await job.files(), {
    underlay: job.options.underlay,
  });
  const slices = slicesFor(region, underlay, [{ values, voxels: warm.voxels + cool.voxels }], (index) =>
    Math.abs(first[index]),
  );
  const scales = [...scalesOf(warm), ...scalesOf(cool).map(({ from, to }) => ({ stops: COOL, from: -from, to: -to }))];
  const [a, b] = (summaries[0] as LesionSummary).compared?.scores ?? [];
  return figure(
    'comparison-of-two-scores',
    montage('Comparison of two scores', slices, region, values, { symbol: warm.symbol, scales }),
    `Red to yellow: damage matters more for ${a} than for ${b} (${plural(warm.voxels, 'voxel')}). Blue: more for ${b} than for ${a} (${plural(cool.voxels, 'voxel')}). ${warm.label}, over both directions.`,
  );
}
