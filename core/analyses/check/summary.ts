import * as z from 'zod';
import { covariateCoding, subjectLists } from '../../sample/summary.ts';
import { addedLater, exclusion } from '../../schemas.ts';

export const checkFields = z.object({
  subjects: subjectLists,
  covariates: addedLater(z.array(covariateCoding)),
  grid: z.looseObject({}),
  voxels: z.int(),
  scores: z.array(
    z.object({
      score: z.string(),
      voxels: z.int(),
      pairs: z.array(
        z.object({
          id: z.string(),
          image: z.string(),
          voxels: z.int(),
          millilitres: z.number(),
          outsideBrain: z.number().optional().describe('The share of the lesion outside the brain of a standard space'),
        }),
      ),
      excluded: z.array(exclusion),
    }),
  ),
});
