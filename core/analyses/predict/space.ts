import { REGISTER } from '../../cohort/spaces.ts';
import { alignmentOf } from '../../image/align.ts';
import type { Grid } from '../../image/grid.ts';
import { whyNotStandard } from '../../image/space.ts';
import { listSome } from '../../text.ts';

export const OTHER_SPACE = "not in the model's space, so no prediction is made";

/** A model in a standard space serves any grid of that space. A model in another space serves only its own grid. */
export const isInSpaceOf = (model: Grid, grid: Grid): boolean =>
  whyNotStandard(model) ? alignmentOf(grid, model) !== undefined : whyNotStandard(grid) === undefined;

/** `grid` is that of the first of these patients. */
export function otherSpaceMessage(ids: string[], grid: Grid, model: Grid): string {
  const why = whyNotStandard(model);
  return why
    ? `No prediction is made for ${listSome(ids)}. The model was not fitted in a standard space (${why}), so it serves only lesions on its own grid. Register them to the template of its patients.`
    : `No prediction is made for ${listSome(ids)}. The lesion is not in a standard space, as the model is: for ${ids[0]}, ${whyNotStandard(grid)}. ${REGISTER}`;
}
