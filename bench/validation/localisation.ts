import { groupBy, mean, range, sum } from '../../core/arrays.ts';
import { intersection, runsOf, volumeOf, voxelsOf } from '../../core/cohort/runs.ts';
import { fixed } from '../../core/text.ts';
import { printTable } from '../harness.ts';
import { FociTrials } from './foci-trial.ts';
import { aalParcels, leftArea, mossCohort, parcelOf, type Parcel } from './moss.ts';
import { normalsOf, withNoise } from './null-scores.ts';
import { inProcesses } from './parallel.ts';
import { LesionTrials } from './trial.ts';

/** The deficit's correlation with the share of the region that is lost, where there is noise. */
const NOISY = 0.8;
/** A region is well covered if this share of it is tested. */
const COVERED = 0.8;
const METHODS = ['t', 'Foci', 'SVR'];

interface Row {
  name: string;
  noisy: boolean;
  /** For each method, the mean Dice and the mean size over the true size. */
  means: [number, number][];
}

type Family = 'areas' | 'regions' | 'pairs';

const common = (a: Uint32Array, b: Uint32Array): number => volumeOf(intersection(runsOf(a), runsOf(b)));

const joined = (parcels: Parcel[]): Parcel => ({
  name: parcels.map(({ name }) => name).join(' + '),
  voxels: Uint32Array.from(parcels.flatMap(({ voxels }) => [...voxels])).sort(),
  damage: parcels[0].damage.map((_, s) => sum(parcels.map(({ damage }) => damage[s]))),
});

export async function localise(family: Family): Promise<Row[]> {
  const cohort = await mossCohort();
  const lesion = new LesionTrials(cohort);
  const { region } = lesion.layout;
  const foci = new FociTrials(cohort, region);
  const testedPart = (parcel: Parcel): Parcel => ({
    ...parcel,
    voxels: voxelsOf(intersection(runsOf(parcel.voxels), runsOf(region.voxels))),
  });
  let truths: Parcel[];
  if (family === 'areas') {
    const areas = await Promise.all(
      [45, 39].map(async (area) => {
        const inside = await leftArea(area);
        return parcelOf(
          `BA ${area}`,
          new Uint32Array(inside.length).map((_, voxel) => voxel).filter((voxel) => inside[voxel]),
          cohort,
        );
      }),
    );
    truths = [...[...areas, joined(areas)].map(testedPart), { ...areas[0], name: 'BA 45, with its untested tenth' }];
  } else {
    const covered = (await aalParcels(cohort)).filter(
      ({ voxels }) => common(voxels, region.voxels) >= COVERED * voxels.length,
    );
    truths = (
      family === 'regions' ? covered : covered.flatMap((a, i) => covered.slice(0, i).map((b) => joined([b, a])))
    ).map(testedPart);
  }
  const repeats = { areas: 30, regions: 4, pairs: 1 }[family];
  return truths.flatMap(({ name, voxels, damage }, truth) =>
    [true, false].map((noisy) => {
      const sets = range(noisy ? repeats : 1).map((repeat) => {
        const seed = 1000 * truth + repeat;
        const deficits = withNoise(damage, noisy ? NOISY : 1, normalsOf(seed, 'power'));
        const svr = family === 'pairs' ? [] : [lesion.survivors(deficits, { test: 'svr', permutations: 199, seed })];
        return [lesion.survivors(deficits, { permutations: 399, seed }), foci.foci(deficits, seed), ...svr];
      });
      const means = sets[0].map((_, m): [number, number] => [
        mean(sets.map((set) => (2 * common(set[m], voxels)) / (set[m].length + voxels.length))),
        mean(sets.map((set) => set[m].length / voxels.length)),
      ]);
      return { name, noisy, means };
    }),
  );
}

function cellsOf(rows: Row[]): string[] {
  return [true, false].flatMap((noisy) =>
    METHODS.map((_, m) => {
      const own = rows.filter((row) => row.noisy === noisy && row.means[m]).map(({ means }) => means[m]);
      return own.length
        ? `${fixed(mean(own.map(([dice]) => dice)))} (${fixed(mean(own.map(([, size]) => size)), 1)})`
        : '–';
    }),
  );
}

/** How well each method's map matches a region whose damage is the deficit. */
export async function localisation(): Promise<void> {
  const [pairs, areas, regions] = await inProcesses(import.meta.url, localise, [
    'pairs',
    'areas',
    'regions',
  ] as Family[]);
  const each = (rows: Row[]): string[][] =>
    [...groupBy(rows, ({ name }) => name)].map(([name, own]) => [name, ...cellsOf(own)]);
  const header = [
    'Truth',
    ...METHODS.map((method) => `${method}, r = ${NOISY}`),
    ...METHODS.map((method) => `${method}, no noise`),
  ];
  printTable('Dice with the tested part of the true region (and size over its size); t and SVR at v = 1', header, [
    ...each(areas),
    ...each(regions),
    [`Mean of ${regions.length / 2} AAL regions`, ...cellsOf(regions)],
    [`Mean of their ${pairs.length / 2} pairs`, ...cellsOf(pairs)],
  ]);
  const lead = ({ means: [t, foci] }: Row): number => t[0] - foci[0];
  for (const noisy of [true, false]) {
    const lost = pairs.filter((row) => row.noisy === noisy && lead(row) > 0).sort((a, b) => lead(b) - lead(a));
    printTable(
      `t does better than foci on ${lost.length} of the ${pairs.length / 2} pairs ${noisy ? 'with' : 'without'} noise; most of all on`,
      header,
      each(lost.slice(0, 3).flatMap(({ name }) => pairs.filter((row) => row.name === name))),
    );
  }
}
