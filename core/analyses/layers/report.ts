import { mean } from '../../arrays.ts';
import { scalingSentence } from '../../fmri/effects.ts';
import type { Underlay } from '../../image/underlay.ts';
import type { Region } from '../../image/write.ts';
import { commandLine } from '../../job/options.ts';
import type { Summary } from '../../job/summary.ts';
import { css, seriesColour } from '../../report/colours.ts';
import { clusterTable } from '../../report/map-summary.ts';
import { montage } from '../../report/montage.ts';
import {
  figure,
  methodsSections,
  page,
  paragraph,
  section,
  table,
  type Content,
  type Page,
} from '../../report/page.ts';
import { plot, type Point } from '../../report/plot.ts';
import { chooseSlices, strongest } from '../../report/slices.ts';
import { count, fixed, significant } from '../../text.ts';
import { VERSION } from '../../version.ts';
import type { Component, SecondOpinion } from './ica.ts';
import { CAUTION, LEGEND } from './legend.ts';
import { layersOptions, type LayersOptions } from './options.ts';

interface Material extends Pick<Summary, 'table' | 'maps' | 'warnings'> {
  options: LayersOptions;
  layers: Record<'inactive' | 'uncertain' | 'small' | 'active', number>;
  ica?: Component;
  linearModel?: Pick<SecondOpinion, 'df' | 'autocorrelation'>;
  notes: string[];
  region: Region;
  values: Uint8Array;
  statistic: Float64Array;
  underlay: Underlay;
}

export function layersReport({
  options,
  layers,
  ica,
  linearModel,
  region,
  values,
  statistic,
  underlay,
  maps: [significantVoxels],
  ...summary
}: Material): Page {
  const { mu, tau, alpha, beta } = options;
  const slices = chooseSlices(
    region,
    underlay,
    () => true,
    strongest(region, (index) => statistic[index]),
  );
  const legend = LEGEND.map(({ name, meaning, colour }) => ({ name, meaning, colour: colour ? css(colour) : '#999' }));
  const categories = LEGEND.toReversed().flatMap(({ colour, tint }) => (colour ? [{ colour, tint }] : []));
  return page({
    title: 'Layered activation map',
    lead: CAUTION,
    warnings: summary.warnings,
    sections: [
      section(
        'Layers',
        figure(
          'layers',
          montage('Layers', slices, region, values, { categories }),
          `μ = ${mu}%, τ = ${tau}%, α = ${alpha}, β = ${beta}. By design, a share β of truly active voxels falls below the expected effect, and may be ruled out.`,
        ),
        { type: 'legend', entries: legend },
        table(summary.table),
        summary.notes.filter((note) => note !== CAUTION).map((note) => paragraph(note)),
      ),
      significantVoxels.clusterCount > 0 &&
        section('The largest significant clusters', table(clusterTable(significantVoxels, 10))),
      ica && section(`Component ${ica.component}`, timeCourseFigure(ica)),
      methodsSections(
        (cite) => [
          `Activation was classified by alternative-based thresholding (${cite('Durnez et al., 2013')}) with Voxelburst ${VERSION}.`,
          ica &&
            `Independent component ${ica.component}${ica.flipped ? ', with its sign reversed,' : ''} correlated with the design at r = ${fixed(ica.correlation)}, by which the expected effect was attenuated (h = ${significant(ica.h)}).`,
          ica?.automatic &&
            'It was chosen automatically, as the component that follows the design best, which makes the inference circular.',
          ica
            ? "Effects were scaled to percent of each voxel's mean signal, for a regressor of unit height."
            : scalingSentence(options),
          `Each voxel was tested against no activation at α = ${alpha}${options.df ? ` (t, ${options.df} degrees of freedom)` : ''}, and at β = ${beta} against a true effect drawn from a normal distribution with mean ${mu}% and standard deviation ${tau}% BOLD change.`,
          ica &&
            (linearModel
              ? `Departing from that paper, a voxel was ruled out only if a linear model on the design ruled it out too (${linearModel.df} degrees of freedom, with standard errors that allow for a lag-one autocorrelation of ${fixed(linearModel.autocorrelation)}).`
              : 'Voxels were ruled out on the component alone, which assumes that it carries all of the activation.'),
          'The rate β assumes that the true effects of active voxels follow that distribution.',
          `Of the ${count(values.length)} voxels with data, ${count(layers.active)} were active, ${count(layers.small)} significant but small, and ${count(layers.uncertain)} uncertain; in ${count(layers.inactive)} activation was ruled out.`,
        ],
        commandLine('layers', layersOptions, options),
      ),
    ],
  });
}

/** Durnez et al.'s Figure 5. */
function timeCourseFigure({ timeCourse, design, h, correlation, flipped }: Component): Content {
  const level = mean(design);
  const points = (values: number[]): Point[] => values.map((value, volume) => [volume + 1, value]);
  return figure(
    'time-course-against-the-design',
    plot('Time course against the design', { label: 'Volume' }, { label: 'Unit effect' }, [
      {
        name: 'Component',
        colour: seriesColour(0),
        style: 'line',
        points: points(timeCourse.map((value) => value * h + level)),
      },
      { name: 'Design', colour: seriesColour(2), style: 'dashed', points: points(design) },
    ]),
    `The component's time course${flipped ? ', reversed in sign and' : ','} scaled to a unit effect, against the design (r = ${fixed(correlation)}).`,
  );
}
