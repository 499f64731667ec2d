import { lesionRuleSentences } from '../../cohort/one-rule.ts';
import { describeGrid, millilitres } from '../../image/grid.ts';
import type { Analysis } from '../../job/analysis.ts';
import { readDisplay } from '../../job/display.ts';
import { page, section, table as pageTable } from '../../report/page.ts';
import { codingOf, describeCoding, unitNotes } from '../../sample/coding.ts';
import { loadCohort, readStage } from '../../sample/read.ts';
import { mirrorNotes } from '../../sample/sentences.ts';
import { count, fixed, plural } from '../../text.ts';
import type { LesionOptions } from '../../voxelwise/options.ts';
import { loadLesionPlan, planStage } from '../../voxelwise/plan.ts';
import { searchOf } from '../../voxelwise/search.ts';
import { gallerySections } from './gallery.ts';

/** All that a lesion analysis does before its permutations. */
export const analysis: Analysis<LesionOptions> = {
  stages: [planStage, readStage],
  async merge(job, results) {
    const plan = await loadLesionPlan(job);
    const checked = [];
    for (let scoreIndex = 0; scoreIndex < Math.max(1, plan.samples.length); scoreIndex++) {
      const sample = plan.samples[scoreIndex];
      const cohort = await loadCohort(job, plan, sample);
      const { region, volumes, least, warnings } = searchOf(cohort, sample, plan.options);
      if (scoreIndex === 0) results.addMask(region);
      const pairs = sample.subjects.map(({ id, image, volume }, i) => ({
        id,
        image,
        volume,
        score: sample.score.values[i],
        voxels: volumes[i],
        millilitres: millilitres(cohort.grid, volumes[i]),
        outsideBrain: cohort.outsideBrain?.[i],
      }));
      checked.push({
        sample,
        cohort: scoreIndex === 0 ? cohort : undefined,
        grid: cohort.grid,
        inputs: cohort.inputs,
        mirrored: cohort.mirrored,
        covariates: sample.covariates.map(codingOf),
        pairs,
        voxels: region.voxels.length,
        least,
        warnings,
      });
    }
    const [first] = checked;
    const notes = [
      `Grid: ${describeGrid(first.grid)}.`,
      ...checked.map(
        ({ sample, voxels, least }) =>
          `${sample.score.name}: ${plural(sample.subjects.length, 'subject')}; ${plural(voxels, 'voxel')} lesioned, and spared, in at least ${least}.`,
      ),
      ...checked.flatMap(({ sample }) => unitNotes(sample.score)),
      ...first.covariates.map((covariate) => `The covariate ${covariate.name} is ${describeCoding(covariate)}.`),
      ...lesionRuleSentences(plan.options),
      ...mirrorNotes(plan.options.mirror, first.mirrored),
    ];
    const table = [
      ['Subject', 'Image', 'Column', 'Score', 'Voxels', 'ml'],
      ...checked.flatMap(({ sample, pairs }) => [
        ...pairs.map((pair) => [
          pair.id,
          pair.volume === undefined ? pair.image : `${pair.image}, volume ${pair.volume + 1}`,
          sample.score.name,
          String(pair.score),
          count(pair.voxels),
          fixed(pair.millilitres, 1),
        ]),
        ...sample.excluded.map(({ id, reason }) => [id, `left out: ${reason}`, sample.score.name, '–', '–', '–']),
      ]),
    ];
    const { underlay, warnings } = await readDisplay(await job.files(), plan.options);
    warnings.push(...plan.warnings, ...checked.flatMap((scoreIndex) => scoreIndex.warnings));
    results.addReport(
      () =>
        page({
          title: 'Input check',
          lead: notes.join(' '),
          findings: { maps: [], options: { underlay: plan.options.underlay }, inputs: first.inputs },
          warnings,
          sections: [
            first.cohort && gallerySections(first.cohort, first.sample, underlay),
            section('Pairing', pageTable(table)),
          ],
        }),
      warnings,
    );
    return results.finish({
      kind: 'check',
      options: plan.options,
      inputs: first.inputs,
      subjects: { used: first.pairs.map(({ id }) => id), excluded: first.sample.excluded, mirrored: first.mirrored },
      covariates: first.covariates,
      grid: first.grid,
      voxels: first.voxels,
      scores: checked.map(({ sample, pairs, voxels }) => ({
        score: sample.score.name,
        voxels,
        pairs,
        excluded: sample.excluded,
      })),
      notes,
      table,
      maps: [],
      warnings,
    });
  },
};
