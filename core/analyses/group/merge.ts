import { extent, joinInto } from '../../arrays.ts';
import { INTENT } from '../../image/header.ts';
import { underlayOf } from '../../image/underlay.ts';
import { addCorrectedMaps, correct, correctionTable, type Corrected } from '../../inference/correct.ts';
import type { ThresholdedMap } from '../../inference/maps.ts';
import { loadNull, nullTableOf, type Nulls } from '../../inference/nulls.ts';
import type { Parametric } from '../../inference/parametric.ts';
import type { Job } from '../../job/analysis.ts';
import { JOINT_ADVICE } from '../../job/parts.ts';
import type { Results } from '../../job/results.ts';
import { mergeInShares } from '../../job/shares.ts';
import { rearrangerOf } from '../../permute/rearrange.ts';
import { shuffleTable } from '../../permute/shuffle.ts';
import { count, fixed, listSome, significant } from '../../text.ts';
import type { Contrast } from './contrast.ts';
import { imageName } from './independence.ts';
import { noiselessImages, noiseWarning } from './noise.ts';
import { observedOf } from './observed.ts';
import type { GroupOptions } from './options.ts';
import { groupNulls } from './permute.ts';
import { loadGroupPlan, type GroupPlan } from './plan.ts';
import { familyNotes, groupReport, modelNotes } from './report.ts';
import type { GroupSummary } from './summary.ts';

export const groupMerge = mergeInShares<GroupOptions>(
  async (job) => {
    const plan = await loadGroupPlan(job);
    const { options, questions } = plan;
    const notes = [...familyNotes(plan), ...(questions.length > 1 && !options.joint ? [JOINT_ADVICE] : [])];
    const names = questions.map(({ name }) => name);
    return options.design
      ? { kind: 'group', title: 'Group maps', heading: 'Contrast', options, names, notes }
      : undefined;
  },
  {
    table: nullTableOf(groupNulls),
    ready: (job) => observedOf(job, 0),
    result: mergeContrast,
  },
);

async function mergeContrast(job: Job<GroupOptions>, scoreIndex: number, results: Results): Promise<GroupSummary> {
  const { plan, layout, display, inputs, warnings, fits, evidence, parametric } = await observedOf(job, scoreIndex);
  const { options, subjects } = plan;
  const contrast = layout.contrasts[scoreIndex];
  const { scheme, shuffles, df, isF } = contrast;
  const { region } = layout;
  const nulls = await loadNull(job, groupNulls, scoreIndex);
  if (options.savePermutations) {
    const rearrange = rearrangerOf(scheme);
    const flips = scheme.shuffle === 'flip';
    results.add(
      flips ? 'signs.tsv' : 'permutations.tsv',
      shuffleTable(shuffles, (index) => rearrange(index)[flips ? 'signs' : 'order']),
    );
  }
  const { statistic } = evidence;
  const map = evidence.observed.statistic;
  const corrected = correct(
    evidence,
    scheme.exhaustive ? withoutUnshuffled(nulls, parametric, options) : nulls,
    { ...options, v: layout.v, exhaustive: scheme.exhaustive },
    parametric,
  );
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
  if (scoreIndex === 0) results.addUnderlay(underlay);

  const noise = fits.map((fit) => fit.noise);
  const strained = noiseWarning(noise, contrast, options.tails);
  const noiseless = noiselessImages(noise, contrast).map((s) => imageName(subjects[s]));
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
    sparse: layout.sparse,
    strata: layout.strata && scheme.shuffle === 'permute' ? new Set(scheme.blocks).size : null,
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
      ...modelNotes(layout, contrast, subjects.length),
      ...familyNotes(plan),
      corrected.rates.note,
      ...plan.notes,
    ],
    longNames: display.atlas?.longNames,
    maps: addCorrectedMaps(
      results,
      corrected,
      isF ? 'large where the levels differ' : 'positive as the report says',
      display.atlas,
    ),
    warnings: [
      ...warnings,
      ...(strained ? [strained] : []),
      ...(noiseless.length
        ? [
            `${listSome(noiseless)} has next to no noise of its own, and counts as a subject. If it is a mean of other images, take it out of --images.`,
          ]
        : []),
      ...shuffleWarnings(contrast, plan),
      ...testWarnings(contrast, corrected, options),
    ],
  };
  results.addReport(
    () => groupReport(summary, { ...plan, ...layout }, contrast, corrected, underlay),
    summary.warnings,
  );
  return results.finish(summary);
}

/** A p-value counts the unshuffled data once already, and what is found in them is no false alarm. */
function withoutUnshuffled(
  { columns, unlisted, counts }: Nulls,
  parametric: Parametric,
  { alpha, fdrQ }: GroupOptions,
): Nulls {
  const lessOwn = (found: number, { voxels }: ThresholdedMap): number => Math.max(0, found - Number(voxels > 0));
  return {
    columns: new Map([...columns].map(([name, values]) => [name, values.subarray(1)])),
    unlisted,
    counts: {
      bonferroni: lessOwn(counts.bonferroni, parametric.bonferroni(alpha)),
      fdr: lessOwn(counts.fdr, parametric.fdr(fdrQ, 'bh')),
    },
  };
}

function shuffleWarnings({ scheme, holdsMean }: Contrast, { options, blocks, wholeBlocks }: GroupPlan): string[] {
  const flips = scheme.shuffle === 'flip';
  return [
    holdsMean &&
      !flips &&
      "The images' mean is a part of this effect, and permuting leaves it in the null, so the threshold may be far too high. Use --shuffle flip.",
    flips &&
      !wholeBlocks &&
      options.groups !== undefined &&
      new Set(blocks).size > 1 &&
      `Signs are flipped image by image, so the blocks of ${options.groups} play no part. If the images of a block belong together, add --whole-blocks.`,
  ].filter((warning) => warning !== false);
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
