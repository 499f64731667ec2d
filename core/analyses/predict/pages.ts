// Each patient's page, with the prediction above the description of the lesion.
import { groupBy } from '../../arrays.ts';
import type { Cohort, Placed } from '../../cohort/assemble.ts';
import { shareOnLeft } from '../../cohort/hemispheres.ts';
import { shareOutsideBrain } from '../../cohort/outside-brain.ts';
import { lesionFactsOf } from '../../cohort/patient-table.ts';
import type { Digest } from '../../files/digests.ts';
import { describeGrid } from '../../image/grid.ts';
import { sidesAreKnown } from '../../image/space.ts';
import type { Job } from '../../job/analysis.ts';
import { readDisplay } from '../../job/display.ts';
import { damagedBy, lesionDamage } from '../../measures/lesion-damage.ts';
import { indicesWithPages, missingPagesNotes } from '../../measures/page-choice.ts';
import { patientPages, type DescribedPatient } from '../../measures/patient-pages.ts';
import { namerOf } from '../../report/namer.ts';
import { paragraph, type Block } from '../../report/page.ts';
import { RESEARCH_ONLY } from '../../sample/fitted.ts';
import { eventInWords } from '../../sample/prediction.ts';
import { refuseStandardAnatomy } from '../../sample/read.ts';
import { significant } from '../../text.ts';
import type { AnyModel } from './model.ts';
import type { PredictOptions } from './options.ts';
import type { PatientRow } from './report.ts';

function predictionParagraph(
  { score, range }: AnyModel,
  { predicted, lower, upper, observed, flag }: PatientRow,
): Block {
  return paragraph(
    ...(lower === null || upper === null
      ? [{ strong: `Probability that ${eventInWords(score, range ?? [])}: ${significant(predicted, 2)}` }, '.']
      : [
          { strong: `Predicted ${score.name}: ${significant(predicted)}` },
          ` (95% interval ${significant(lower)} to ${significant(upper)}).`,
        ]),
    observed === null ? '' : ` Observed: ${significant(observed, 4)}.`,
    flag ? ` Caution: ${flag}.` : '',
  );
}

/** Each lesion is described as it was given: on its own grid, and never mirrored. */
export async function predictionPages(
  job: Job<PredictOptions>,
  model: AnyModel,
  rows: PatientRow[],
  lesions: Placed[],
): Promise<{ pages: Block[]; notes: string[]; inputs: Digest[]; warnings: string[] }> {
  const files = await job.files();
  // A model of bundles finds its tractogram among the files, if no option names it.
  const streamlines = job.options.streamlines ?? (model.kind === 'disconnection-model' ? ['.'] : undefined);
  const options = { ...job.options, streamlines };
  const { underlay, atlas, warnings } = await readDisplay(files, options);
  const ids = rows.map(({ id }) => id);
  const chosen = indicesWithPages(ids, options.pages);
  const described = new Map<number, DescribedPatient>();
  const inputs: Digest[] = [];
  for (const members of groupBy(chosen, (s) => describeGrid(lesions[s].grid)).values()) {
    await job.checkpoint();
    const cohort = cohortOf(members.map((s) => lesions[s]));
    refuseStandardAnatomy(options, cohort.grid);
    const { regions, bundles, cut } = await lesionDamage(files, options, cohort);
    inputs.push(...(cut?.inputs ?? []));
    warnings.push(...(cut?.swapped ?? []), ...(cut?.warnings ?? []));
    const facts = lesionFactsOf(
      members.map((s) => ids[s]),
      cohort,
    );
    members.forEach((s, k) =>
      described.set(s, {
        ...facts[k],
        ...lesions[s],
        regions: regions && damagedBy(regions, k),
        bundles: bundles && damagedBy(bundles, k),
        opening: predictionParagraph(model, rows[s]),
      }),
    );
  }
  const pages = patientPages(
    chosen.map((s) => described.get(s) as DescribedPatient),
    underlay,
    namerOf({ options: {}, longNames: atlas?.longNames }),
    RESEARCH_ONLY,
  );
  const withPages = chosen.slice(0, pages.length).map((s) => ids[s]);
  return { pages, notes: missingPagesNotes(ids, withPages), inputs, warnings };
}

/** The lesions all lie on one grid. */
function cohortOf(placed: Placed[]): Cohort {
  const [{ grid }, lesions] = [placed[0], placed.map(({ runs }) => runs)];
  return {
    grid,
    lesions,
    leftShares: sidesAreKnown(grid) ? lesions.map((runs) => shareOnLeft(runs, grid)) : undefined,
    outsideBrain: lesions.map((runs) => shareOutsideBrain(runs, grid)),
    warnings: [],
  };
}
