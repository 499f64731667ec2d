import exp from '@stdlib/math-base-special-exp';
import { flagOf, InputError, optionError } from '../../errors.ts';
import { hashing } from '../../files/digests.ts';
import type { Files } from '../../files/files.ts';
import { readEffects, type Effects } from '../../fmri/effects.ts';
import { millilitres } from '../../image/grid.ts';
import { INTENT } from '../../image/header.ts';
import { underlayOf } from '../../image/underlay.ts';
import type { Region } from '../../image/write.ts';
import { addClusters, surviving } from '../../inference/maps.ts';
import type { Analysis } from '../../job/analysis.ts';
import { readDisplay } from '../../job/display.ts';
import type { Results } from '../../job/results.ts';
import { Components } from '../../stats/components.ts';
import { logTailOf } from '../../stats/distributions.ts';
import { alternativeP, LAYER, layerBy, type Fit } from '../../stats/layers.ts';
import { count, fixed, plural } from '../../text.ts';
import { readComponent, type Component, type SecondOpinion } from './ica.ts';
import { CAUTION, LEGEND } from './legend.ts';
import type { LayersOptions } from './options.ts';
import { layersReport } from './report.ts';
import { describeRuledOut, respondingAmongRuledOut } from './ruled-out.ts';

export const analysis: Analysis<LayersOptions> = {
  stages: [],
  async merge(job, results) {
    const { options } = job;
    const files = hashing(await job.files());
    const display = await readDisplay(files, options);
    const warnings = display.warnings;
    const { region, effect, se, df, noData, ica, linear, ...source } = await readSource(files, options, warnings);
    if (noData) warnings.push(`${plural(noData, 'voxel')} of the mask hold no data. Nothing is ruled out there.`);
    if (options.mu > 10)
      warnings.push(`mu = ${options.mu} cannot be a percent BOLD change, which is typically 0.3 to 3.`);

    const statistic = effect.map((value, index) => value / se[index]);
    const logP = statistic.map(logTailOf(df));
    const p0 = logP.map(exp);
    const p1 = effect.map((value, index) => alternativeP(value, se[index], options));
    const models = [{ p0, effect, se }, ...(linear ? [addSecondOpinion(results, region, linear)] : [])];
    const layers = new Uint8Array(p0.length).map((_, index) => layerBy(models, index, options));
    const ruledOut = respondingAmongRuledOut(layers, statistic, logP, df, options.alpha);
    const counts = [noData, 0, 0, 0, 0];
    for (const layer of layers) counts[layer]++;

    results.addMask(region);
    results.addMap('layers', region, layers, {
      intent: INTENT.label,
      description: '0 no data, 1 ruled out, 2 uncertain, 3 significant but small, 4 active',
    });
    // The p-values are written in double precision, since single precision cannot hold a p below 1e-45.
    results.addMap('p0', region, p0, { intent: INTENT.p, description: 'p against no activation' });
    results.addMap('p1', region, p1, { intent: INTENT.p, description: 'p against activation' });
    results.addMap('effect', region, new Float32Array(effect), {
      intent: INTENT.estimate,
      description: 'Effect, percent BOLD change',
    });
    results.addMap('se', region, new Float32Array(se), { description: 'Standard error, percent BOLD change' });
    const underlay = display.underlay ?? source.underlay ?? underlayOf(region);
    results.addUnderlay(underlay);
    const significant = {
      name: 'layers',
      label: 'Significant voxels',
      symbol: df === Infinity ? 'z' : 't',
      threshold: null,
      ...surviving(statistic, (index) => layers[index] >= LAYER.small),
    };

    const summary = {
      kind: 'layers',
      options: { ...options, component: ica?.component, icaRule: ica && (options.icaRule ?? 'both') },
      inputs: await files.digests(),
      voxels: region.voxels.length,
      voxelsWithoutData: noData,
      df: df === Infinity ? null : df,
      layers: {
        inactive: counts[LAYER.inactive],
        uncertain: counts[LAYER.uncertain],
        small: counts[LAYER.small],
        active: counts[LAYER.active],
      },
      ruledOut,
      ica,
      linearModel: linear && { df: linear.df, autocorrelation: linear.autocorrelation },
      table: [
        ['Layer', 'Voxels', 'ml'],
        ...LEGEND.filter(({ layer }) => layer || options.mask).map(({ name, layer }) => [
          layer ? name : 'No data, within the mask',
          count(counts[layer]),
          fixed(millilitres(region.grid, counts[layer]), 1),
        ]),
      ],
      notes: [CAUTION, describeRuledOut(counts[LAYER.inactive], ruledOut, options.alpha)],
      longNames: display.atlas?.longNames,
      maps: addClusters(results, region, [significant], new Components(region, 26), display.atlas),
      warnings,
    };
    results.addReport(() => layersReport({ ...summary, region, values: layers, statistic, underlay }), warnings);
    return results.finish(summary);
  },
};

/** Writes the linear model's maps, so that the viewer can apply the same rule as its sliders move. */
function addSecondOpinion(results: Results, region: Region, { effect, se, df }: SecondOpinion): Fit {
  const logTail = logTailOf(df);
  const p0 = effect.map((value, index) => exp(logTail(se[index] ? value / se[index] : Infinity)));
  results.addMap('linear-p0', region, p0, { intent: INTENT.p, description: 'Linear model: p against no activation' });
  results.addMap('linear-effect', region, new Float32Array(effect), {
    intent: INTENT.estimate,
    description: 'Linear model: effect, percent BOLD change',
  });
  results.addMap('linear-se', region, new Float32Array(se), {
    description: 'Linear model: standard error, percent BOLD change',
  });
  return { p0, effect, se };
}

function readSource(
  files: Files,
  options: LayersOptions,
  warnings: string[],
): Promise<Effects & { ica?: Component; linear?: SecondOpinion }> {
  const { effect, bold, mixing, design } = options;
  const present = (names: (keyof LayersOptions)[]): string[] => names.filter((name) => options[name] !== undefined);
  const [linear] = [...present(['effect', 'se', 'variance', 'mean', 'df']), ...(options.scale === 1 ? [] : ['scale'])];
  const [component] = present(['bold', 'mixing', 'design', 'component', 'designColumn', 'icaRule']);
  if (linear && component)
    throw optionError(
      component,
      `it is for an ICA component, and ${flagOf(linear)} for a linear model. Give the options of one.`,
    );
  if (effect) return readEffects(files, { ...options, effect }, warnings);
  if (bold && mixing && design) return readComponent(files, { ...options, bold, mixing, design }, warnings);
  const field = component ? (bold ? (mixing ? 'design' : 'mixing') : 'bold') : 'effect';
  throw new InputError({
    field,
    message: `${flagOf(field)} is missing. Give --effect with --se or --variance; or, for an ICA component, --bold, --mixing and --design.`,
  });
}
