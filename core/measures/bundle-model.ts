import * as z from 'zod';
import { areRunsOn, bounded, fittedSchema, modelBytes, voxelList, type ModelSort } from '../sample/fitted.ts';

/** Format 2 names its terms and its scale. */
const FORMAT = 2;
const KIND = 'disconnection-model';

const schema = fittedSchema.extend({
  format: z.literal([1, FORMAT]),
  kind: z.literal(KIND),
  tractogram: z.object({ name: z.string(), sha256: z.string() }),
  /** The voxels that a lesion may cut in, as runs, where the analysis had a mask. */
  mask: voxelList.optional(),
  /** `weight` is the deficit for the root of the share that is cut. A bundle is `seen` if it was cut in enough patients to be tested. */
  bundles: z.array(z.object({ name: z.string(), weight: bounded, seen: z.boolean() })).min(1),
});

export type BundleModel = z.output<typeof schema>;

export const bundleModelBytes = (model: Omit<BundleModel, 'format' | 'kind' | 'version' | 'notice'>): Uint8Array =>
  modelBytes(model.terms ? FORMAT : 1, KIND, model);

export const BUNDLE_MODEL: ModelSort<BundleModel> = {
  kind: KIND,
  format: FORMAT,
  schema,
  isConsistent: ({ mask = [], grid }) => areRunsOn(mask, grid),
};
