// The second pass through the tractogram, which turns what survives into maps, files and pictures.
import { gather, indicesAbove, nonZeroIndices, range } from '../../arrays.ts';
import { voxelsOf, type Runs } from '../../cohort/runs.ts';
import type { Files } from '../../files/files.ts';
import { voxelCount } from '../../image/grid.ts';
import type { Region } from '../../image/write.ts';
import { EARLIER, GlassBrain, STRONGER, type GlassLayer, type Outranks } from '../../report/glass-brain.ts';
import { revisit } from '../../streamlines/read.ts';
import { voxelTracer } from '../../streamlines/voxels.ts';
import { writeTck } from '../../streamlines/write.ts';
import type { Cuts } from './cut.ts';
import { countAlong } from './patient-maps.ts';

/** Of one TCK file. Beyond it, an even sample of the survivors is written. */
const MOST_WRITTEN_POINTS = 15e6;
/** About so many streamlines are drawn, of each sort. */
const MOST_DRAWN = 6000;

/** For each streamline, a value; zero where it is not shown. */
export interface Shown {
  /** The t of the strongest surviving bundle that holds it. */
  bundles: Float32Array;
  /** The number of the first set that holds it. */
  sets: Float32Array;
  /** For each set, whether it is named. Only those are drawn. */
  named: boolean[];
  /** For each v, its own t. */
  survivors: Float32Array[];
}

export interface Traced {
  region: Region;
  /** On the region: the strongest bundle's t, the first set, and for each v the surviving streamlines. */
  bundles: Float32Array;
  sets: Float32Array;
  densities: Float32Array[];
  /** For each v. Every `stride`-th survivor is in the file. */
  files: { bytes: Uint8Array; stride: number }[];
  brain: GlassBrain;
  layers: Record<'bundles' | 'sets' | 'survivors', GlassLayer>;
}

/** Gives the function that says whether a streamline with a value is the first of `stride` such. */
function sampler(values: Float32Array, most: number): { stride: number; takes(streamline: number): boolean } {
  const stride = Math.max(1, Math.ceil(nonZeroIndices(values).length / most));
  let met = 0;
  return { stride, takes: (streamline) => values[streamline] !== 0 && met++ % stride === 0 };
}

export function markAlong(map: Float32Array, path: Uint32Array, value: number, outranks: Outranks): void {
  for (let step = 0; step < path.length; step++)
    if (!map[path[step]] || outranks(value, map[path[step]])) map[path[step]] = value;
}

/** `regions` are those that are in sets, each with its set's number. */
export async function traceFindings(
  files: Files,
  names: string[],
  { grid, streamlines, points: allPoints }: Pick<Cuts, 'grid' | 'streamlines' | 'points'>,
  shown: Shown,
  regions: { runs: Runs; set: number }[],
): Promise<Traced> {
  const [trace, brain] = [voxelTracer(grid), new GlassBrain(grid)];
  const layers = { bundles: brain.layer(STRONGER), sets: brain.layer(EARLIER), survivors: brain.layer(STRONGER) };
  const drawn = [
    { layer: layers.bundles, values: shown.bundles },
    { layer: layers.sets, values: shown.sets.map((set) => (shown.named[set - 1] ? set : 0)) },
    { layer: layers.survivors, values: shown.survivors[0] ?? new Float32Array(streamlines) },
  ].map((own) => ({ ...own, ...sampler(own.values, MOST_DRAWN) }));
  const [bundles, sets] = range(2).map(() => new Float32Array(voxelCount(grid)));
  const touched = new Uint32Array(voxelCount(grid));
  const kept = shown.survivors.map((t) => ({
    t,
    density: new Uint32Array(voxelCount(grid)),
    written: [] as Float32Array[],
    ...sampler(t, (MOST_WRITTEN_POINTS * streamlines) / (allPoints * shown.survivors.length)),
  }));
  const faintStride = Math.ceil(streamlines / MOST_DRAWN);
  await revisit(files, names, (points, s) => {
    if (s % faintStride === 0) brain.addFaint(points);
    if (!shown.bundles[s] && !shown.sets[s] && !kept.some(({ t }) => t[s])) return;
    for (const { layer, values, takes } of drawn) if (takes(s)) layer.addLine(points, values[s]);
    const path = trace(points);
    countAlong(touched, path);
    if (shown.bundles[s]) markAlong(bundles, path, shown.bundles[s], STRONGER);
    if (shown.sets[s]) markAlong(sets, path, shown.sets[s], EARLIER);
    for (const { t, density, written, takes } of kept) {
      if (t[s]) countAlong(density, path);
      if (takes(s)) written.push(points.slice());
    }
  });
  for (const { runs, set } of regions) {
    const voxels = voxelsOf(runs);
    countAlong(touched, voxels);
    markAlong(sets, voxels, set, EARLIER);
    if (shown.named[set - 1]) layers.sets.addVoxels(voxels, set);
  }
  const voxels = indicesAbove(touched, 0);
  const onRegion = (map: ArrayLike<number>): Float32Array => gather(map, voxels, new Float32Array(voxels.length));
  return {
    region: { grid, voxels },
    bundles: onRegion(bundles),
    sets: onRegion(sets),
    densities: kept.map(({ density }) => onRegion(density)),
    files: kept.map(({ written, stride }) => ({ bytes: writeTck(written), stride })),
    brain,
    layers,
  };
}
