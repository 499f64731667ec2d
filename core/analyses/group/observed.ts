import { groupBy, joinInto, mapConcurrently } from '../../arrays.ts';
import { imageWarnings } from '../../cohort/warnings.ts';
import type { Digest } from '../../files/digests.ts';
import { voxelTestsOf, type Evidence } from '../../inference/corrections.ts';
import { Parametric } from '../../inference/parametric.ts';
import type { Job } from '../../job/analysis.ts';
import { readDisplay, type Display } from '../../job/display.ts';
import { Engine } from '../../permute/engine.ts';
import { knownSource } from '../../permute/source.ts';
import { leftOutWarnings } from '../../sample/sentences.ts';
import { listSome } from '../../text.ts';
import { statisticOfContrast } from './contrast.ts';
import { slabObject, type SlabFit } from './fit.ts';
import { imageName } from './independence.ts';
import type { GroupOptions } from './options.ts';
import { correctionsFor, loadLayout, type GroupLayout } from './permute.ts';
import { loadExtent, loadGroupPlan, type GroupPlan } from './plan.ts';
import { loadBatches } from './read.ts';

interface Common {
  plan: GroupPlan;
  layout: GroupLayout;
  display: Display;
  inputs: Digest[];
  warnings: string[];
}

/** The results of one contrast that do not depend on the shuffles. */
interface Observed extends Common {
  fits: SlabFit[];
  evidence: Evidence;
  parametric: Parametric;
}

export const observedOf = (job: Job<GroupOptions>, scoreIndex: number): Promise<Observed> =>
  job.keep(`observed-${scoreIndex}`, async () => {
    const common = await loadCommon(job);
    const { options } = common.plan;
    const { region, contrasts } = common.layout;
    const fits = await mapConcurrently(common.layout.slabs, 16, (slab) =>
      job.load<SlabFit>(slabObject(slab, `fit-${scoreIndex}`)),
    );
    const map = joinInto(
      new Float64Array(region.voxels.length),
      fits.map((fit) => fit.statistic),
    );
    const wanted = correctionsFor(common.layout, options);
    const statistic = statisticOfContrast(contrasts[scoreIndex], options.tails);
    const observed = options.tfce ? new Engine(knownSource(map, statistic), wanted).observe() : { statistic: map };
    const evidence = { region, patchOf: wanted.space.patchOf, observed, statistic };
    // FDR thresholds are prepared up to q = 1, because the effective q is near 1 where little survives.
    return { ...common, fits, evidence, parametric: new Parametric(voxelTestsOf(evidence), 1) };
  });

async function loadCommon(job: Job<GroupOptions>): Promise<Common> {
  const [plan, layout, extent, files] = await Promise.all([
    loadGroupPlan(job),
    loadLayout(job),
    loadExtent(job),
    job.files(),
  ]);
  const { options } = plan;
  const [batches, display] = await Promise.all([loadBatches(job, extent), readDisplay(files, options)]);
  const marks = batches.flatMap((batch) => batch.marks);
  const twins = [...groupBy(plan.subjects.keys(), (s) => marks[s]).values()].filter((same) => same.length > 1);
  const isBinary = batches.flatMap((batch) => batch.binary);
  const binary = plan.subjects.filter((_, s) => isBinary[s]).map(imageName);
  const warnings = [
    ...display.warnings,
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
    ...(binary.length > 0 && 2 * binary.length < isBinary.length
      ? [
          `${listSome(binary)} holds one value besides zero, unlike the other images, and counts as a subject. If it is a mask, take it out of --images.`,
        ]
      : []),
    ...layout.warnings,
  ];
  return {
    plan,
    layout,
    display,
    warnings,
    inputs: [...plan.inputs, ...batches.flatMap((batch) => batch.inputs)],
  };
}
