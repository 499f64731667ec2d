import * as z from 'zod';
import { checkFields } from '../analyses/check/summary.ts';
import { disconnectionFields } from '../analyses/disconnection/summary.ts';
import { fociFields } from '../analyses/foci/summary.ts';
import { groupFields } from '../analyses/group/summary.ts';
import type { Kind } from '../analyses/kinds.ts';
import { layersFields } from '../analyses/layers/summary.ts';
import { lesionFields } from '../analyses/lesion/summary.ts';
import { measureFields } from '../analyses/measure/summary.ts';
import { predictFields } from '../analyses/predict/summary.ts';
import { priorFields } from '../analyses/prior/summary.ts';
import { regionsFields } from '../analyses/regions/summary.ts';
import { studyFields } from '../analyses/study/summary.ts';
import { subsampleFields } from '../analyses/subsample/summary.ts';
import { thresholdFields } from '../analyses/threshold/summary.ts';
import { commonFields } from '../job/summary.ts';

/**
 * What each kind adds to the common fields of summary.json. With several scores or contrasts, some kinds keep their
 * fields in each subfolder's summary, so those fields are optional here.
 */
const FIELDS: Record<Kind, z.ZodObject> = {
  study: studyFields.partial(),
  lesion: lesionFields.partial(),
  check: checkFields,
  foci: fociFields.partial(),
  predict: predictFields,
  regions: regionsFields.partial(),
  disconnection: disconnectionFields.partial(),
  measure: measureFields,
  subsample: subsampleFields,
  group: groupFields.partial(),
  threshold: thresholdFields,
  layers: layersFields,
  prior: priorFields,
};

export const summarySchema = (kind: Kind): z.ZodObject =>
  commonFields.extend({ kind: z.literal(kind), ...FIELDS[kind].shape });

export const anySummary = z.union(
  (Object.keys(FIELDS) as Kind[]).map((kind) =>
    summarySchema(kind).meta({ id: `${kind[0].toUpperCase()}${kind.slice(1)}Summary` }),
  ),
);
