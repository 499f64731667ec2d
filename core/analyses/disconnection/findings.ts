// What survives at each level.
import { nonZeroIndices, range } from '../../arrays.ts';
import { strengthsOf } from '../../inference/corrections.ts';
import { rounded } from '../../inference/maps.ts';
import { rowsOf } from '../../measures/rows.ts';
import type { MeasureRow } from '../../measures/summary.ts';
import type { MeasureTests } from '../../measures/tests.ts';
import { COLUMN } from '../../permute/engine.ts';
import type { NullDistribution } from '../../stats/fwer.ts';
import { writeTsv } from '../../table/write.ts';
import { count, fixed, listAll, plural } from '../../text.ts';
import { PAIR_SETS, PAIRS, pairThreshold, type StreamlineTests } from './levels.ts';
import { connectedSets, type Network } from './network.ts';
import type { DisconnectionOptions, ResolvedDisconnectionOptions } from './options.ts';
import type { PairFindings, StreamlineFwer } from './summary.ts';

export interface PairRow extends MeasureRow {
  ends: [string, string];
  streamlines: number;
  /** The number of its connected set, where its t is over the threshold for those. */
  set: number | null;
}

type NullOf = (column: string) => NullDistribution;

/** For each v its threshold, and each streamline's t where it survives. */
export function streamlineFindings(
  { v, tested, patchOf, t }: StreamlineTests,
  total: number,
  nullOf: NullOf,
  tails: number,
): { entry: StreamlineFwer; t: Float32Array }[] {
  const strengths = strengthsOf(t, tails);
  return v.map((rank) => {
    const distribution = nullOf(COLUMN.voxels(rank));
    const kept = new Float32Array(total);
    tested.forEach((streamline, index) => {
      if (distribution.survives(strengths[patchOf[index]])) kept[streamline] = t[patchOf[index]];
    });
    const { threshold, interval } = distribution;
    return {
      entry: { v: rank, threshold, thresholdInterval: interval, streamlines: nonZeroIndices(kept).length },
      t: kept,
    };
  });
}

export function pairFindings(
  { regions, pairs, joined }: Network,
  tests: MeasureTests | undefined,
  nullOf: NullOf,
  reached: Uint32Array | undefined,
  options: ResolvedDisconnectionOptions,
): { rows: PairRow[]; findings: PairFindings } {
  const sizes = { joined, measured: pairs.length, tested: tests?.tested.length ?? 0 };
  if (!tests) return { rows: [], findings: { ...sizes, threshold: null, surviving: 0, sets: [] } };
  const [largest, largestSet] = [nullOf(PAIRS), nullOf(PAIR_SETS)];
  const rows = rowsOf(tests, largest, options.tails, reached).map((row, p): PairRow => ({
    ...row,
    ends: [regions[pairs[p].ends[0]].name, regions[pairs[p].ends[1]].name],
    streamlines: pairs[p].members.length,
    set: null,
  }));
  const [strengths, forming] = [strengthsOf(tests.t, options.tails), pairThreshold(tests.df, options)];
  const over = range(tests.t.length).filter((k) => strengths[k] > forming);
  const sets = connectedSets(
    pairs.map(({ ends }) => ends),
    over.map((k) => tests.tested[k]),
    over.map((k) => tests.t[k] < 0),
  );
  sets.forEach((set, k) => set.forEach((p) => (rows[p].set = k + 1)));
  return {
    rows,
    findings: {
      ...sizes,
      threshold: largest.threshold,
      surviving: rows.filter(({ pFwer }) => pFwer !== null && pFwer <= options.alpha).length,
      sets: sets.map(({ length }) => ({ pairs: length, p: largestSet.p(length) })),
    },
  };
}

export const pairsTsv = (rows: PairRow[], { sets }: PairFindings): Uint8Array =>
  writeTsv(
    ['region_a', 'region_b', 'streamlines', 'subjects', 't', 'p', 'p_fwer', 'q', 'set', 'p_set'],
    rows.map((row) => [
      ...row.ends,
      row.streamlines,
      row.subjects,
      ...[row.t, row.p, row.pFwer, row.q, row.set, row.set && sets[row.set - 1].p].map(
        (value) => value && rounded(value, 9),
      ),
    ]),
  );

export const streamlineNote = (tested: number, total: number, fwer: StreamlineFwer[]): string =>
  fwer.length
    ? `Of ${plural(tested, 'tested streamline')} (${count(total)} in all), ${listAll(fwer.map(({ v, streamlines, threshold }) => `${count(streamlines)} ${streamlines === 1 ? 'survives' : 'survive'} at v = ${count(v)} (t > ${fixed(threshold)}${streamlines && streamlines < v ? '; fewer than v, so they may all be false' : ''})`))}.`
    : 'Too few single streamlines were cut in enough subjects to be tested.';

export function pairNotes(
  { joined, measured, tested, surviving, sets }: PairFindings,
  median: number,
  { alpha, minStreamlines }: DisconnectionOptions,
): string[] {
  const kept = sets.filter(({ p }) => p <= alpha);
  const scarce = `The tractogram has too few streamlines for pairs of regions: the median pair has ${count(median)}, and only ${count(measured)} of the ${count(joined)} that it joins have at least ${minStreamlines}. Nothing is said about the rest; a larger tractogram would test them.`;
  return [
    tested
      ? `Of ${plural(tested, 'tested pair')} of regions, ${count(surviving)} ${surviving === 1 ? 'survives' : 'survive'} singly, and ${kept.length ? `${plural(kept.length, 'connected set')} (of ${listAll(kept.map(({ pairs }) => count(pairs)))}) as a whole` : 'no connected set as a whole'}.`
      : 'No pair of regions could be tested.',
    ...(measured === 0 || median < 2 * minStreamlines ? [scarce] : []),
  ];
}
