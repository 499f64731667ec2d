import { centreRegionOf, type CentreRegion } from '../../core/analyses/foci/centre.ts';
import type { Training } from '../../core/analyses/foci/trainer.ts';
import type { Cohort } from '../../core/cohort/assemble.ts';
import { bestOf, rivalsOf, surveyOf, WIDTHS } from '../../core/foci/centre-region.ts';
import type { Region } from '../../core/image/write.ts';
import { adjust } from '../../core/sample/adjust.ts';

/** The centre's region by the pipeline's own steps, whether or not the gate opens. */
export function centreOf({ lesions }: Cohort, region: Region, { design }: Training): CentreRegion {
  const model = adjust(design);
  const widths = WIDTHS.map((fwhm) => ({ region, lesions, fwhm }));
  const surveys = widths.map((width) => surveyOf(width, model));
  const best = bestOf(surveys.flatMap((survey) => survey.best ?? []));
  return centreRegionOf(
    region,
    best,
    widths.map((width, w) => rivalsOf(width, surveys[w], model, best)),
    1,
  );
}
