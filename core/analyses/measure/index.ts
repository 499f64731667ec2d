import { PATIENTS_FILE, patientsTsv } from '../../cohort/patient-table.ts';
import type { Analysis } from '../../job/analysis.ts';
import { readDisplay } from '../../job/display.ts';
import { damagedBy } from '../../measures/lesion-damage.ts';
import { missingPagesNotes } from '../../measures/page-choice.ts';
import { patientMapStage, writePatientMaps } from '../../measures/patient-maps.ts';
import { patientPages, RESEARCH_SOFTWARE } from '../../measures/patient-pages.ts';
import { measuresTsv } from '../../measures/rows.ts';
import { namerOf } from '../../report/namer.ts';
import { readStage } from '../../sample/read.ts';
import type { Sample } from '../../sample/sample.ts';
import { leftOutWarnings } from '../../sample/sentences.ts';
import type { MeasureKindOptions } from './options.ts';
import { measureAnswer, measureReport, patientTable, type MeasureFindings } from './report.ts';
import { loadMeasured, loadMeasurePlan, measurePlanStage, measureStage } from './stages.ts';

/** Describes lesions without scores: their volume and side, the regions that they damage and the bundles that they cut. */
export const analysis: Analysis<MeasureKindOptions> = {
  stages: [measurePlanStage, readStage, measureStage, patientMapStage],
  async merge(job, results) {
    const { options } = job;
    const [plan, measured, display] = await Promise.all([
      loadMeasurePlan(job),
      loadMeasured(job),
      job.files().then((files) => readDisplay(files, { underlay: options.underlay })),
    ]);
    const { patients, regions, bundles, overlap } = measured;
    const ids = patients.map(({ id }) => id);
    const sample = { subjects: plan.subjects } as Sample;
    results.add(PATIENTS_FILE, patientsTsv(patients));
    if (regions) results.add('loads.tsv', measuresTsv({ sample, measures: regions }));
    if (bundles) results.add('cut.tsv', measuresTsv({ sample, measures: bundles }));
    results.addMap('overlap', overlap, overlap.counts, { description: 'Lesioned subjects' });
    await writePatientMaps(job, results, ids);

    const described = plan.pages.map((s, page) => ({
      ...patients[s],
      grid: overlap.grid,
      runs: measured.lesions[page],
      regions: regions && damagedBy(regions, s),
      bundles: bundles && damagedBy(bundles, s),
    }));
    const pages = patientPages(described, display.underlay, namerOf({ options: {}, longNames: plan.longNames }));
    const withPages = plan.pages.slice(0, pages.length);
    const pageIds = withPages.map((s) => ids[s]);
    const findings: MeasureFindings = {
      options,
      inputs: measured.inputs,
      answer: measureAnswer(patients),
      subjects: { used: ids, excluded: plan.excluded },
      patients,
      pages: pageIds,
      table: patientTable(measured, withPages),
      notes: [RESEARCH_SOFTWARE, ...missingPagesNotes(ids, pageIds), ...(plan.notRead ? [plan.notRead] : [])],
      maps: [],
      warnings: [...plan.warnings, ...measured.warnings, ...leftOutWarnings(plan)],
    };
    results.addReport(() => measureReport(findings, measured, pages, display.underlay), findings.warnings);
    return results.finish({ kind: 'measure', ...findings });
  },
};
