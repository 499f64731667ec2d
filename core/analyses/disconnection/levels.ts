// The three levels at which disconnection is tested, all on the same shuffles. Any of them may have nothing to test.
import { sum } from '../../arrays.ts';
import { findPatches, overlapOf, testedVoxels } from '../../cohort/patches.ts';
import type { Runs } from '../../cohort/runs.ts';
import { walkOf } from '../../cohort/walk.ts';
import { optionError } from '../../errors.ts';
import { MILLIMETRES, type Grid } from '../../image/grid.ts';
import { jointEngine, type NullMaker } from '../../inference/permute.ts';
import { measureEngine } from '../../measures/engine.ts';
import type { Measure } from '../../measures/measures.ts';
import { testableAmong, testsOf, type MeasureTests } from '../../measures/tests.ts';
import { denseCost } from '../../permute/dense.ts';
import { COLUMN } from '../../permute/engine.ts';
import { featureShape, type FeatureDesign } from '../../permute/features.ts';
import { lesionEngine, type Design } from '../../permute/lesion-engine.ts';
import { patchConstants } from '../../permute/tests/t.ts';
import type { Model } from '../../permute/tests/test.ts';
import { eachAlone } from '../../sample/comparison.ts';
import { shuffleGroups } from '../../sample/exchangeability.ts';
import { modelOf } from '../../sample/model.ts';
import type { Sample } from '../../sample/sample.ts';
import { leastLesions } from '../../sample/territory.ts';
import { criticalValue } from '../../stats/distributions.ts';
import { sharesCut } from '../../streamlines/shares.ts';
import { count } from '../../text.ts';
import { costOf } from '../../voxelwise/prepare.ts';
import { connectedSets, type Ends, type Network } from './network.ts';
import type { DisconnectionOptions, ResolvedDisconnectionOptions } from './options.ts';

/** The limit on the number of pairs times the number of subjects. */
const MOST_PAIR_VALUES = 60e6;

export const BUNDLES = 'bundles';
export const PAIRS = 'pairs';
export const PAIR_SETS = 'pair-sets';

export interface StreamlineTests extends Pick<Design, 'v'> {
  /** The numbers of those that are tested, the patch of each, and by patch the statistic. */
  tested: Uint32Array;
  patchOf: Uint32Array;
  t: Float64Array;
  /** In a comparison: that of each score alone. */
  alone: Float64Array[];
}

export interface Levels {
  bundles?: MeasureTests;
  streamlines?: StreamlineTests;
  pairs?: MeasureTests;
}

export interface Designs {
  bundles?: FeatureDesign;
  streamlines?: Design;
  /** With the regions of each tested pair, and the t above which it joins a set. */
  pairs?: FeatureDesign & { ends: Ends[]; threshold: number };
}

/** One score's subjects, and what each one's lesion cuts. */
export interface Disconnected {
  sample: Sample;
  volumes: number[];
  cuts: Runs[];
  streamlines: number;
  bundles: Measure[];
  network?: Network;
}

type Warn = (message: string) => void;

/** Too many pairs are left untested, since the other levels do not need them. */
function pairMeasures({ cuts, streamlines, network }: Disconnected, warn: Warn): Measure[] {
  if (!network) return [];
  const { pairs, regions } = network;
  if (pairs.length * cuts.length > MOST_PAIR_VALUES) {
    warn(
      `Pairs of regions were not tested: ${count(pairs.length)} pairs × ${count(cuts.length)} subjects is past the limit of ${count(MOST_PAIR_VALUES)}. To test them, use a coarser atlas, or run disconnection with a higher --min-streamlines.`,
    );
    return [];
  }
  return sharesCut(
    cuts,
    pairs.map(({ members }) => members),
    streamlines,
  ).map((values, p) => ({
    name: pairs[p].ends.map((end) => regions[end].name).join(' – '),
    values,
  }));
}

/** A streamline is cut or not, as a voxel is lesioned or not, so they are laid in a row and tested as voxels. */
function streamlineTests(
  { sample, volumes, cuts, streamlines }: Disconnected,
  options: ResolvedDisconnectionOptions,
  warn: Warn,
): { tests: StreamlineTests; design: Design } | undefined {
  const row: Grid = { ...MILLIMETRES, shape: [streamlines, 1, 1] };
  const region = testedVoxels(overlapOf(row, cuts), cuts.length, leastLesions(options.minLesions, cuts.length));
  const v = options.v.filter((rank) => rank <= region.voxels.length);
  if (v.length === 0) return undefined;
  const { walk, patchOf } = walkOf(region, findPatches(region.voxels, cuts));
  const modelFor = (own: Sample): Model => modelOf(own, volumes, { ...options, test: 't' }, warn);
  const model = modelFor(sample);
  const design: Design = {
    test: 't',
    tails: options.tails,
    seed: options.seed,
    blocks: shuffleGroups(sample, volumes, model.scores, options, warn),
    model: { ...model, constants: patchConstants(walk, model) },
    walk,
    v,
    clusterP: [],
    tfce: false,
    connectivity: 26,
  };
  const observed = (own: Model): Float64Array => lesionEngine({ ...design, model: own }).observe().statistic;
  const alone = eachAlone(sample).map((own) => observed(modelFor(own)));
  return { design, tests: { v, tested: region.voxels, patchOf, t: observed(design.model), alone } };
}

export function levelsOf(
  data: Disconnected,
  options: ResolvedDisconnectionOptions,
  warn: Warn,
): { levels: Levels; designs: Designs } {
  const { sample, volumes, network } = data;
  const least = leastLesions(options.minLesions, volumes.length);
  const [levels, designs]: [Levels, Designs] = [{}, {}];
  if (testableAmong(data.bundles, least).length) {
    const { design, ...tests } = testsOf({ sample, volumes, measures: data.bundles }, options, warn);
    [levels.bundles, designs.bundles] = [tests, design];
  }
  const streamlines = streamlineTests(data, options, warn);
  [levels.streamlines, designs.streamlines] = [streamlines?.tests, streamlines?.design];
  if (!levels.bundles && !streamlines)
    throw optionError(
      'minLesions',
      `too few streamlines are cut in at least ${least} of ${volumes.length} subjects and spared in as many. Lower it, or check that the lesions and the tractogram share one space.`,
    );
  const measures = pairMeasures(data, warn);
  if (network && testableAmong(measures, least).length) {
    const { design, ...tests } = testsOf({ sample, volumes, measures }, options, warn);
    const ends = tests.tested.map((p) => network.pairs[p].ends);
    [levels.pairs, designs.pairs] = [tests, { ...design, ends, threshold: pairThreshold(tests.df, options) }];
  }
  return { levels, designs };
}

export const pairThreshold = (df: number, { pairP, tails }: Pick<DisconnectionOptions, 'pairP' | 'tails'>): number =>
  criticalValue(pairP, df, tails);

export const secondsAShuffle = ({ bundles, streamlines, pairs }: Designs): number =>
  sum([bundles, pairs].map((design) => (design ? denseCost(featureShape(design)) : 0))) +
  (streamlines ? costOf(streamlines, 0) : 0);

export const engineOf = ({ bundles, streamlines, pairs }: Designs): NullMaker =>
  jointEngine(
    [...(bundles ? [BUNDLES] : []), ...(streamlines?.v.map(COLUMN.voxels) ?? []), ...(pairs ? [PAIRS, PAIR_SETS] : [])],
    [
      bundles && measureEngine(bundles),
      streamlines && lesionEngine(streamlines),
      pairs &&
        measureEngine(pairs, {
          threshold: pairs.threshold,
          measure: (indices, negative) => connectedSets(pairs.ends, indices, negative)[0]?.length ?? 0,
        }),
    ].filter((engine) => engine !== undefined),
  );
