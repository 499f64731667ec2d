import { extent, groupBy, joinInto, mapConcurrently } from '../../arrays.ts';
import { imageWarnings } from '../../cohort/warnings.ts';
import type { Digest } from '../../files/digests.ts';
import { INTENT } from '../../image/header.ts';
import { underlayOf } from '../../image/underlay.ts';
import { addCorrectedMaps, correct, correctionTable, type Corrected } from '../../inference/correct.ts';
import { voxelTestsOf, type Evidence } from '../../inference/corrections.ts';
import type { ThresholdedMap } from '../../inference/maps.ts';
import { shuffleTable } from '../../inference/null-files.ts';
import { Parametric } from '../../inference/parametric.ts';
import { loadNull, nullTableOf, type Nulls } from '../../inference/nulls.ts';
import type { Job } from '../../job/analysis.ts';
import type { Load } from '../../inference/permute.ts';
import { readDisplay, type Display } from '../../job/display.ts';
import { Results } from '../../job/results.ts';
import { mergeInShares } from '../../job/shares.ts';
import { Engine, nullColumns } from '../../permute/engine.ts';
import { rearrangerOf } from '../../permute/rearrange.ts';
import { knownSource } from '../../permute/source.ts';
import { leftOutWarnings } from '../../study/sentences.ts';
import { count, fixed, listSome, significant } from '../../text.ts';
import { statisticOfContrast, type Contrast } from './contrast.ts';
import { slabObject, type SlabFit } from './fit.ts';
import { noiseWarning } from './noise.ts';
import type { GroupOptions } from './options.ts';
import { correctionsFor, groupLoads, loadLayout, type GroupLayout } from './permute.ts';
import { loadExtent, loadGroupPlan, type Extent, type GroupPlan } from './plan.ts';
import { loadBatches, slabsOf } from './read.ts';
import { groupReport } from './report.ts';
import type { GroupSummary } from './summary.ts';

interface Common {
  plan: GroupPlan;
  layout: GroupLayout;
  extent: Extent;
  loads: Load[];
  display: Display;
  inputs: Digest[];
  warnings: string[];
}

export const groupMerge = mergeInShares<GroupOptions>(
  async (job) => {
    const { options, contrasts } = await loadGroupPlan(job);
    const names = contrasts.map(({ name }) => name);
    return options.design ? { kind: 'group', title: 'Group maps', heading: 'Contrast', options, names } : undefined;
  },
  {
    table: nullTableOf(groupLoads),
    rest: async (job, part, results) => mergeContrast(job, await loadCommon(job), part, results),
  },
);

async function loadCommon(job: Job<GroupOptions>): Promise<Common> {
  const [plan, layout, extent, loads, files] = await Promise.all([
    loadGroupPlan(job),
    loadLayout(job),
    loadExtent(job),
    groupLoads(job),
    job.files(),
  ]);
  const { options } = plan;
  const [batches, display] = await Promise.all([loadBatches(job, extent), readDisplay(files, options)]);
  const marks = batches.flatMap((batch) => batch.marks);
  const twins = [...groupBy(plan.subjects.keys(), (s) => marks[s]).values()].filter((same) => same.length > 1);
  const warnings = [
    ...plan.warnings,
    ...leftOutWarnings(plan),
    ...imageWarnings([
      ...new Map(batches.flatMap((batch) => batch.warnings).map((image) => [image.name, image])).values(),
    ]),
    ...twins
      .slice(0, 5)
      .map(
        (same) => `${listSome(same.map((s) => plan.subjects[s].id))} have identical images. Check for a copied file.`,
      ),
    ...layout.warnings,
    ...display.warnings,
  ];
  return {
    plan,
    layout,
    extent,
    loads,
    display,
    warnings,
    inputs: [...plan.inputs, ...batches.flatMap((batch) => batch.inputs)],
  };
}

async function mergeContrast(
  job: Job<GroupOptions>,
  { plan, layout, extent, loads, display, inputs, warnings }: Common,
  part: number,
  results: Results,
): Promise<GroupSummary> {
  const { options, subjects } = plan;
  const contrast = plan.contrasts[part];
  const { scheme, shuffles, df, isF } = contrast;
  const { region } = layout;
  const wanted = correctionsFor(layout, options);
  const [nulls, fits] = await Promise.all([
    loadNull(job, loads, part, nullColumns(wanted)),
    mapConcurrently(slabsOf(extent), 16, (slab) => job.load<SlabFit>(slabObject(slab, `fit-${part}`))),
  ]);
  if (options.savePermutations) {
    const rearrange = rearrangerOf(scheme);
    const flips = scheme.shuffle === 'flip';
    results.add(flips ? 'signs.tsv' : 'permutations.tsv', () =>
      shuffleTable(shuffles, (index) => rearrange(index)[flips ? 'signs' : 'order']),
    );
  }
  const map = joinInto(
    new Float64Array(region.voxels.length),
    fits.map((fit) => fit.statistic),
  );
  const statistic = statisticOfContrast(contrast, options.tails);
  const observed = options.tfce ? new Engine(knownSource(map, statistic), wanted).observe() : { statistic: map };
  const evidence = { region, patchOf: wanted.space.patchOf, observed, statistic };
  const corrected = correct(evidence, scheme.exhaustive ? withoutUnshuffled(nulls, evidence, options) : nulls, {
    ...options,
    v: layout.v,
    exhaustive: scheme.exhaustive,
  });
  const estimate = { intent: INTENT.estimate };
  if (isF)
    results.addMap('effect', region, new Float32Array(map.map((f) => Math.sqrt((f * contrast.effect.length) / df))), {
      ...estimate,
      description: "Cohen's f",
    });
  else {
    results.addMap('effect', region, new Float32Array(map.map((t) => t / contrast.length)), {
      ...estimate,
      description: 'The estimate, in residual standard deviations',
    });
    results.addMap(
      'estimate',
      region,
      joinInto(
        new Float32Array(map.length),
        fits.map((fit) => fit.estimate),
      ),
      {
        ...estimate,
        description: "The estimate, in the images' units",
      },
    );
  }
  const underlay = display.underlay ?? underlayOf(region);
  if (part === 0) results.addUnderlay(underlay);

  const strained = noiseWarning(
    fits.map(({ noise }) => noise),
    contrast,
    options.tails,
  );
  const summary = {
    kind: 'group',
    options,
    inputs,
    subjects: { used: subjects.map(({ id }) => id), excluded: plan.excluded },
    effect: plan.effect,
    covariates: plan.covariates,
    tested: contrast.tested,
    positive: contrast.positive,
    statistic: statistic.symbol,
    voxels: region.voxels.length,
    df,
    numeratorDf: isF ? contrast.effect.length : undefined,
    shuffles: { method: scheme.shuffle, count: shuffles, exhaustive: scheme.exhaustive },
    ...corrected.fields,
    table: correctionTable(corrected.maps),
    notes: [
      `A ${isF ? 'large F' : 'positive t'} means that ${contrast.positive}.`,
      ...(scheme.exhaustive
        ? [
            `There are only ${count(shuffles)} distinct shuffles, and all were enumerated, each once: the p-values are exact, and none can be below 1/${count(shuffles)}.`,
          ]
        : []),
      corrected.rates.note,
      ...plan.notes,
    ],
    maps: addCorrectedMaps(
      results,
      corrected,
      isF ? 'large where the levels differ' : 'positive as the report says',
      display.atlas,
    ),
    warnings: [
      ...(strained ? [strained] : []),
      ...testWarnings(contrast, corrected, options),
      ...warnings,
      ...corrected.rates.warnings,
    ],
  };
  results.addReport(() => groupReport(summary, plan, contrast, corrected, underlay), summary.warnings);
  return results.finish(summary);
}

/** A p-value counts the unshuffled data once already, and what is found in them is no false alarm. */
function withoutUnshuffled({ columns, alarms }: Nulls, evidence: Evidence, { alpha, fdrQ }: GroupOptions): Nulls {
  const parametric = new Parametric(voxelTestsOf(evidence), 1);
  const lessOwn = (found: number, { voxels }: ThresholdedMap): number => Math.max(0, found - Number(voxels > 0));
  return {
    columns: new Map([...columns].map(([name, values]) => [name, values.subarray(1)])),
    alarms: {
      bonferroni: lessOwn(alarms.bonferroni, parametric.bonferroni(alpha)),
      fdr: lessOwn(alarms.fdr, parametric.fdr(fdrQ, 'bh')),
    },
  };
}

function testWarnings(
  { shuffles, isF, scheme }: Contrast,
  { evidence, fields }: Corrected,
  { alpha, tails, design }: GroupOptions,
): string[] {
  // With two tails, flipping every sign gives the same map again.
  const least = (scheme.shuffle === 'flip' && (tails === 2 || isF) ? 2 : 1) / shuffles;
  const [lowest, highest] = extent(evidence.observed.statistic);
  return [
    scheme.exhaustive &&
      least > alpha &&
      `With only ${count(shuffles)} distinct shuffles, no corrected p can be below ${significant(least, 2)}, so nothing can survive at ${alpha}. More subjects are needed.`,
    !isF &&
      !design &&
      tails === 1 &&
      -lowest > Math.max(highest, fields.fwer[0].threshold) &&
      `The strongest effects are negative (t = ${fixed(lowest)}), and one tail does not look for them. If that direction matters too, use --tails 2.`,
  ].filter((warning) => warning !== false);
}
