import { nonZeroIndices, range } from '../arrays.ts';
import type { Runs } from '../cohort/runs.ts';
import { subsetOf, type Sample } from '../sample/sample.ts';
import type { Tractogram } from '../streamlines/read.ts';
import { sharesCut } from '../streamlines/shares.ts';
import { listSome } from '../text.ts';

/** One region, tract or ready-made measure. */
export interface Measure {
  name: string;
  /** For each subject. Of a region or a tract, the lesioned share. */
  values: ArrayLike<number>;
  /** Where it is painted, on the lesions' grid. */
  runs?: Runs;
}

export interface Found {
  measures: Measure[];
  volumes: number[];
}

export const damagedIn = ({ values }: Measure): number => nonZeroIndices(values).length;

/** Names that differ from each other, and from the first column of loads.tsv. */
export function withDistinctNames(measures: Measure[]): Measure[] {
  const taken = new Set(['id']);
  return measures.map((measure) => {
    let name = measure.name;
    for (let copy = 2; taken.has(name); copy++) name = `${measure.name} (${copy})`;
    taken.add(name);
    return { ...measure, name };
  });
}

/** Without the subjects who lack a measure or a volume. */
export function completeIn(full: Sample, { measures, volumes }: Found): Found & { sample: Sample } {
  const lacking = full.subjects.map((_, s) => {
    const names = measures.filter(({ values }) => Number.isNaN(values[s])).map(({ name }) => name);
    if (names.length)
      return names.length === measures.length ? 'no row of measures' : `no value for ${listSome(names, 3)}`;
    return Number.isNaN(volumes[s]) ? 'no value for lesion volume' : undefined;
  });
  const indices = range(lacking.length).filter((s) => !lacking[s]);
  const excluded = [
    ...full.excluded,
    ...full.subjects.flatMap(({ id }, s) => (lacking[s] ? { id, reason: lacking[s] } : [])),
  ];
  return {
    sample: { ...subsetOf(full, indices), excluded },
    measures: measures.map((measure) => ({ ...measure, values: Float64Array.from(indices, (s) => measure.values[s]) })),
    volumes: indices.map((s) => volumes[s]),
  };
}

/** The share of each bundle that each lesion cuts. */
export const bundleMeasures = (
  cuts: Runs[],
  { bundles, streamlines }: Pick<Tractogram, 'bundles' | 'streamlines'>,
): Measure[] =>
  withDistinctNames(
    sharesCut(
      cuts,
      bundles.map(({ members }) => members),
      streamlines,
    ).map((values, b) => ({ name: bundles[b].name, values })),
  );
