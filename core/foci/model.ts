import * as z from 'zod';
import { dot } from '../arrays.ts';
import { volumeOf } from '../cohort/runs.ts';
import { AXES, indicesOf, voxelCount } from '../image/grid.ts';
import { LIMITS } from '../limits.ts';
import {
  areRunsOn,
  ascendsBelow,
  bounded,
  fittedSchema,
  modelBytes,
  voxelList,
  type ModelSort,
} from '../sample/fitted.ts';

/** Format 1 has symmetric intervals, and format 2 bounded ones. Format 3 names its terms and its scale. */
const FORMAT = 3;
const KIND = 'foci-model';
/** Of the tables that turn the weights into a map. */
const MOST_TABLE_VALUES = 30e6;

const schema = fittedSchema.extend({
  format: z.literal([1, 2, FORMAT]),
  kind: z.literal(KIND),
  /** The p of the overall test. Without foci the model is the baseline. */
  p: bounded.min(0).max(1),
  /** The tested voxels, as runs. */
  mask: voxelList,
  fwhm: bounded.min(4).max(60),
  centres: voxelList,
  /** The deficit for each ml lesioned at a centre. */
  weights: z.array(bounded.min(0)),
});

export type FociModel = z.output<typeof schema>;

export const fociModelBytes = (model: Omit<FociModel, 'format' | 'kind' | 'version' | 'notice'>): Uint8Array =>
  modelBytes(model.terms ? FORMAT : 'least' in (model.interval ?? {}) ? 1 : 2, KIND, model);

function isConsistent({ grid, mask, centres, weights }: FociModel): boolean {
  const planes = AXES.map((axis) => new Set(centres.map((voxel) => indicesOf(grid, voxel)[axis])).size);
  return (
    dot(planes, grid.shape) + planes[0] * planes[1] * planes[2] <= MOST_TABLE_VALUES &&
    mask.length > 0 &&
    centres.length === weights.length &&
    areRunsOn(mask, grid) &&
    ascendsBelow(centres, voxelCount(grid)) &&
    volumeOf(Uint32Array.from(mask)) <= LIMITS.analysedVoxels
  );
}

export const FOCI_MODEL: ModelSort<FociModel> = { kind: KIND, format: FORMAT, schema, isConsistent };
