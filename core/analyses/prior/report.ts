import { scalingSentence } from '../../fmri/effects.ts';
import { commandLine } from '../../job/options.ts';
import { methodsSections, page, paragraph, section, table, type Page } from '../../report/page.ts';
import type { LayerSettings } from '../../stats/layers.ts';
import { plural, significant } from '../../text.ts';
import { VERSION } from '../../version.ts';
import { priorOptions, type PriorOptions } from './options.ts';

export type Estimate = Pick<LayerSettings, 'mu' | 'tau'>;

interface Material extends Estimate {
  options: PriorOptions;
  mixture: Estimate;
  patients: { effect: string; mean: number | null }[];
  table: string[][];
  notes: string[];
  warnings: string[];
}

const inWords = ({ mu, tau }: Estimate): string => `μ = ${significant(mu)}% and τ = ${significant(tau)}% BOLD change`;

export function priorReport(material: Material): Page {
  const { options, mixture, patients, notes, warnings } = material;
  const without = patients.filter(({ mean }) => mean === null).length;
  return page({
    title: 'Expected activation, from earlier patients',
    lead: `The mixture over all voxels gives ${inWords(mixture)}.`,
    warnings,
    sections: [
      section(
        'Which values to use',
        notes.map((note) => paragraph(note)),
      ),
      section('The significant voxels of each patient', table(material.table)),
      methodsSections(
        (cite) => [
          `The expected activation was estimated from the maps of ${plural(patients.length, 'earlier patient')} with Voxelburst ${VERSION}.`,
          scalingSentence(options),
          `A mixture of inactive voxels, N(0, SE²), and active ones, N(μ, τ² + SE²), was fitted to all their voxels by maximum likelihood, which gave ${inWords(mixture)}.`,
          'It assumes that no voxel is deactivated, and that the standard errors are right.',
          `For comparison, following ${cite('Durnez et al., 2013')}, each map was thresholded at a false discovery rate of ${options.fdrQ} (${cite('Genovese et al., 2002')}), and the means and variances of the surviving effects were averaged over patients${without ? `, leaving out ${without} with fewer than two such voxels` : ''}; that gave ${inWords(material)}.`,
        ],
        commandLine('prior', priorOptions, options),
      ),
    ],
  });
}
