import { createReadStream } from 'node:fs';
import {
  BUNDLES,
  engineOf,
  levelsOf,
  PAIR_SETS,
  PAIRS,
  type Designs,
  type Disconnected,
} from '../../core/analyses/disconnection/levels.ts';
import { connectedSets, networkOf } from '../../core/analyses/disconnection/network.ts';
import { disconnectionOptions, type ResolvedDisconnectionOptions } from '../../core/analyses/disconnection/options.ts';
import { mean, range } from '../../core/arrays.ts';
import { volumeOf } from '../../core/cohort/runs.ts';
import { Problems } from '../../core/errors.ts';
import { parseOptions } from '../../core/job/options.ts';
import { bundleMeasures } from '../../core/measures/measures.ts';
import { withMeasureDefaults } from '../../core/measures/options.ts';
import { testedAmong } from '../../core/measures/rows.ts';
import { testableAmong } from '../../core/measures/tests.ts';
import { largestOf } from '../../core/permute/engine.ts';
import { featureEngine, type FeatureDesign } from '../../core/permute/features.ts';
import { lesionEngine } from '../../core/permute/lesion-engine.ts';
import type { Model } from '../../core/permute/tests/test.ts';
import { modelOf } from '../../core/sample/model.ts';
import type { Sample } from '../../core/sample/sample.ts';
import { revisit } from '../../core/streamlines/read.ts';
import { voxelTracer } from '../../core/streamlines/voxels.ts';
import { fixed } from '../../core/text.ts';
import { HCP, printTable } from '../harness.ts';
import { finderOf, measureOptionsOf, measureRowsOf, type Finder } from './finders.ts';
import { FociTrials } from './foci-trial.ts';
import { aalAtlas, hcpCuts, mossCohort } from './moss.ts';
import { normalsOf, nullDeficits, NULLS, withNoise } from './null-scores.ts';
import { inProcesses } from './parallel.ts';
import { LesionTrials, sampleOf } from './trial.ts';
import { among, cohortNamed, COHORTS, drawOf } from './unequal.ts';

const SETS = 400;
const DRAWS = 10;
const TEST = { permutations: 199, alpha: 0.05 };
const LEVELS = { [BUNDLES]: 'Bundles', v1: 'Streamlines', [PAIRS]: 'Pairs', [PAIR_SETS]: 'Sets of pairs' };
const SETTINGS = COHORTS.flatMap((name) => [30, 60, 131].map((subjects) => ({ name, subjects })));

export const disconnectionOptionsOf = (given: Record<string, unknown>): ResolvedDisconnectionOptions =>
  withMeasureDefaults(
    parseOptions(disconnectionOptions, { scores: 'table', deficit: 'high', ...given }),
    [],
    new Problems(),
  );

/** Whether each level finds anything. The designs' models are replaced for each set of scores. */
function levelFinders(data: Disconnected): Record<string, Finder> {
  const options = disconnectionOptionsOf({});
  const { bundles, streamlines, pairs } = levelsOf(data, options, () => {}).designs as Required<Designs>;
  const scoresOf = (sample: Sample): Model => modelOf(sample, data.volumes, { ...options, test: 't' }, () => {});
  const largestSet = (t: Float64Array): number => {
    const over = range(t.length).filter((p) => t[p] > pairs.threshold);
    return (
      connectedSets(
        pairs.ends,
        over,
        over.map(() => false),
      )[0]?.length ?? 0
    );
  };
  const [observer, both] = [featureEngine(pairs), engineOf({ pairs })];
  const sets = {
    run: (from: number, to: number) => both.run(from, to, { bonferroni: 0, fdr: 0 }).filter((_, i) => i % 2),
  };
  const ofMeasures = (design: FeatureDesign, engine = featureEngine(design)): Finder =>
    finderOf(engine, design.model, scoresOf, () => largestOf(engine));
  const single = lesionEngine(streamlines);
  return {
    [BUNDLES]: ofMeasures(bundles),
    v1: finderOf(single, streamlines.model, scoresOf, () => largestOf(single)),
    [PAIRS]: ofMeasures(pairs),
    [PAIR_SETS]: finderOf(sets, pairs.model, scoresOf, () => largestSet(observer.observe().statistic)),
  };
}

/** By level and null, the share of the sets in which something is found. */
export async function levelRates({ name, subjects }: (typeof SETTINGS)[number]): Promise<number[][]> {
  const whole = await cohortNamed(name);
  const cut = await hcpCuts(whole);
  const network = networkOf(cut.ends, await aalAtlas(), 5);
  const shares = Object.keys(LEVELS).map(() => NULLS.map(() => 0));
  const draws = subjects < whole.lesions.length ? DRAWS : 1;
  for (const draw of range(draws)) {
    const indices = drawOf(whole, subjects, draw);
    const [cuts, volumes] = [among(cut.cuts, indices), among(whole.lesions, indices).map(volumeOf)];
    const finders = levelFinders({
      ...cut,
      cuts,
      volumes,
      network,
      bundles: bundleMeasures(cuts, cut),
      sample: sampleOf(volumes.map(Math.sin)),
    });
    for (let set = draw; set < SETS; set += draws)
      NULLS.forEach((score, k) => {
        const sample = sampleOf(nullDeficits(score, volumes, normalsOf(set, score)));
        Object.keys(LEVELS).forEach((level, l) => (shares[l][k] += Number(finders[level]([sample], set)) / SETS));
      });
  }
  return shares;
}

const REPEATS = 5;

/** With each tested bundle in turn as the cause: what each kind finds. */
export async function bundleAsCause(r: number): Promise<number[]> {
  const cohort = await mossCohort();
  const [cut, lesion] = [await hcpCuts(cohort), new LesionTrials(cohort)];
  const { region, volumes } = lesion.layout;
  const [foci, measures, trace] = [
    new FociTrials(cohort, region),
    bundleMeasures(cut.cuts, cut),
    voxelTracer(cohort.grid),
  ];
  const paths: Uint32Array[] = [];
  await revisit({ list: [{ name: HCP, size: 0 }], open: () => createReadStream(HCP) }, [HCP], (points) =>
    paths.push(trace(points).slice()),
  );
  const tested = new Set(region.voxels);
  const outcomes = testableAmong(measures, 14).flatMap((b) => {
    const inBundle = new Set(
      [...cut.bundles[b].members].flatMap((s) => [...paths[s]]).filter((voxel) => tested.has(voxel)),
    );
    const compared = (voxels: Uint32Array): number[] => {
      const common = voxels.filter((voxel) => inBundle.has(voxel)).length;
      return [Number(voxels.length > 0), (2 * common) / (voxels.length + inBundle.size) || 0];
    };
    return range(REPEATS).map((repeat) => {
      const seed = 100 * b + repeat;
      const deficits = withNoise(Array.from(measures[b].values), r, normalsOf(seed, 'power'));
      const [first] = testedAmong(
        measureRowsOf({ measures, volumes }, sampleOf(deficits), measureOptionsOf({ ...TEST, seed })),
      );
      const found = first.pFwer <= TEST.alpha;
      return [
        Number(found),
        Number(found && first.region === measures[b].name),
        ...compared(lesion.survivors(deficits, { ...TEST, seed })),
        ...compared(foci.foci(deficits, seed)),
      ];
    });
  });
  return outcomes[0].map((_, column) => mean(outcomes.map((own) => own[column])));
}

export async function disconnection(): Promise<void> {
  const shares = await inProcesses(import.meta.url, levelRates, SETTINGS);
  printTable(
    `Disconnection: the share of ${SETS} sets in which anything is found`,
    ['Level', 'Cohort', ...NULLS, 'Mean'],
    Object.values(LEVELS).flatMap((level, l) =>
      SETTINGS.map(({ name, subjects }, i) => [
        level,
        `${name}, ${subjects}`,
        ...[...shares[i][l], mean(shares[i][l])].map((rate) => fixed(rate, 3)),
      ]),
    ),
  );
  const strengths = [0.8, 0.5];
  const outcomes = await inProcesses(import.meta.url, bundleAsCause, strengths);
  printTable(
    `Each tested bundle of moss as the cause, ${REPEATS} times. Dice is with the tested voxels that it passes through`,
    [
      'r',
      'A bundle survives',
      'It comes first',
      '`lesion` finds something',
      'Its Dice',
      '`foci` finds something',
      'Its Dice',
    ],
    strengths.map((r, i) => [r, ...outcomes[i].map((share) => fixed(share))]),
  );
}
