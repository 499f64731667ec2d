import { lesionedCounts, lesionedIn } from '../cohort/walk.ts';
import type { Analysis, Job } from '../job/analysis.ts';
import type { Engine } from '../permute/engine.ts';
import { featureEngine, type FeatureDesign } from '../permute/features.ts';
import { lesionEngine, type Design } from '../permute/lesion-engine.ts';
import { patchConstants } from '../permute/tests/t.ts';
import type { Adjusted } from './adjust.ts';
import type { CrossValidated } from './cross-validation.ts';
import { modelOf, type ModelOptions } from './model.ts';
import type { Sample } from './sample.ts';

/** A kind's main test of one score, laid open so that it can be joined with others, and tried again. Its features are voxels, loads or the like. */
export interface MainTest {
  model: Adjusted;
  /** The model of other deficits of the same subjects. */
  modelOf(deficits: number[]): Adjusted;
  /** The test of a model, on the job's own shuffles, without the features that are damaged in fewer than `least`. */
  engine(model: Adjusted, least?: number): Engine;
  /** One feature's value in each subject. The nuisance may be out of it already. */
  feature(index: number): ArrayLike<number>;
  /** The largest t of each of the job's shuffles, in their order. */
  shuffled: Float32Array;
  /** Where the kind has a model that predicts. */
  predictions?: CrossValidated;
}

/** A kind that a study can run. It has no probe where it had nothing to test. */
export interface StudyMember<Options> extends Required<Analysis<Options>> {
  mainTest(job: Job<Options>, scoreIndex: number): Promise<MainTest | undefined>;
}

type Opened = Pick<MainTest, 'model' | 'engine' | 'feature'>;

/** `damaged` counts, for each feature, the subjects in whom it is. */
export function testOfFeatures(design: FeatureDesign, damaged: ArrayLike<number>): Opened {
  const n = design.model.scores.length;
  const without = (least: number): Int32Array => {
    const values = design.values.slice();
    for (let k = 0; k < damaged.length; k++) if (damaged[k] < least) values.fill(0, k * n, (k + 1) * n);
    return values;
  };
  return {
    model: design.model,
    engine: (model, least) => featureEngine({ ...design, model, values: least ? without(least) : design.values }),
    feature: (index) => design.values.subarray(index * n, (index + 1) * n),
  };
}

export function testOfPatches(design: Design): Opened {
  const { walk } = design;
  const constants = design.model.constants ?? patchConstants(walk, design.model);
  const without = (least: number): Float64Array =>
    lesionedCounts(walk).map((lesioned, patch) =>
      Math.min(lesioned, walk.subjects - lesioned) < least ? 0 : constants[patch],
    );
  return {
    model: design.model,
    engine: ({ scores, withVolumeFit }, least) =>
      lesionEngine({
        ...design,
        v: [1],
        promises: undefined,
        model: { ...design.model, scores, withVolumeFit, constants: least ? without(least) : constants },
      }),
    feature: (patch) => lesionedIn(walk, patch),
  };
}

/** The `modelOf` of a kind whose model is that of `lesion`. */
export const modelMaker =
  (sample: Sample, volumes: number[], options: Omit<ModelOptions, 'test'>): MainTest['modelOf'] =>
  (values) =>
    modelOf(
      { ...sample, compared: undefined, score: { ...sample.score, deficit: 'high', values } },
      volumes,
      { ...options, test: 't' },
      () => {},
    );
