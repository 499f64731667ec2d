import { lesionedCounts, lesionedIn } from '../cohort/walk.ts';
import type { Analysis, Job } from '../job/analysis.ts';
import { Engine } from '../permute/engine.ts';
import { featureEngine, featureValues, type FeatureDesign } from '../permute/features.ts';
import { lesionEngine, type Design } from '../permute/lesion-engine.ts';
import { patchConstants } from '../permute/tests/t.ts';
import type { Adjusted } from './adjust.ts';
import type { CrossValidated } from './cross-validation.ts';
import type { DesignMatrix } from './design.ts';

/** How a main test is repeated with another model. */
export interface Variation {
  /** Leaves out the features that are damaged in fewer subjects than this. */
  least?: number;
  /** Other groups to permute within. */
  groups?: number[];
}

/**
 * A kind's main test of one score, in a form that a study can join with others, and can repeat in other ways. Its features
 * are voxels, regions, bundles or smoothed lesions.
 */
export interface MainTest {
  /** The model is `adjust(design, slopeShare)`. */
  design: DesignMatrix;
  slopeShare: number;
  model: Adjusted;
  /** The test of any model whose design holds this one's terms, on the job's own permutations. */
  engine(model: Adjusted, variation?: Variation): Engine;
  /** One feature's value in each subject. The design's terms may have been taken out of it already. */
  feature(index: number): ArrayLike<number>;
  /** The largest t of each of the job's permutations, in their order. */
  shuffled: Float32Array;
  /** Where the kind has a model that predicts. */
  predictions?: CrossValidated;
}

/** A kind that a study can run. */
export interface StudyMember<Options> extends Required<Analysis<Options>> {
  /** Nothing, where it had nothing to test. */
  mainTest(job: Job<Options>, scoreIndex: number): Promise<MainTest | undefined>;
  /** Its regions or bundles, tested or not, once they have been measured. */
  measures?(job: Job<Options>, scoreIndex: number): Promise<{ name: string; values: ArrayLike<number> }[]>;
}

type Testable = Pick<MainTest, 'model' | 'engine' | 'feature'>;

/** `damaged` counts, for each feature, the subjects in whom it is damaged. */
export function testOfFeatures(design: FeatureDesign, damaged: ArrayLike<number>): Testable {
  const n = design.model.scores.length;
  const feature = (index: number): Int32Array => design.values.subarray(index * n, (index + 1) * n);
  const valuesFor = (model: Adjusted, least = 0): Int32Array => {
    const hasMoreTerms = model.basis.length > design.model.basis.length;
    if (!hasMoreTerms && !least) return design.values;
    const values = hasMoreTerms
      ? featureValues(damaged.length, model, (k, target) => target.set(feature(k)))
      : design.values.slice();
    for (let k = 0; k < damaged.length; k++) if (damaged[k] < least) values.fill(0, k * n, (k + 1) * n);
    return values;
  };
  return {
    model: design.model,
    engine: (model, { least, groups = design.blocks } = {}) =>
      featureEngine({ ...design, model, blocks: groups, values: valuesFor(model, least) }),
    feature,
  };
}

export function testOfPatches(design: Design): Testable {
  const { walk } = design;
  const own = design.model.constants ?? patchConstants(walk, design.model);
  const constantsFor = ({ basis }: Adjusted, least?: number): Float64Array => {
    const constants = basis.length > design.model.basis.length ? patchConstants(walk, { ...design.model, basis }) : own;
    return least
      ? lesionedCounts(walk).map((lesioned, patch) =>
          Math.min(lesioned, walk.subjects - lesioned) < least ? 0 : constants[patch],
        )
      : constants;
  };
  return {
    model: design.model,
    engine: (model, { least, groups = design.blocks } = {}) =>
      lesionEngine({
        ...design,
        v: [1],
        promises: undefined,
        blocks: groups,
        model: { ...model, lesionValues: design.model.lesionValues, constants: constantsFor(model, least) },
      }),
    feature: (patch) => lesionedIn(walk, patch),
  };
}
