import { extent, range } from '../../arrays.ts';
import { lesionRuleSentences } from '../../cohort/one-rule.ts';
import type { Overlap } from '../../cohort/patches.ts';
import type { LesionFacts } from '../../cohort/patient-table.ts';
import { templateWith } from '../../image/templates.ts';
import { underlayOf, type Underlay } from '../../image/underlay.ts';
import { commandLine } from '../../job/options.ts';
import { damagedBy, type Structure } from '../../measures/lesion-damage.ts';
import { shareCell, volumeAndSide } from '../../measures/patient-pages.ts';
import { OVERLAP } from '../../report/colours.ts';
import { montage } from '../../report/montage.ts';
import {
  figure,
  folded,
  methodsSections,
  page,
  paragraph,
  section,
  table,
  type Block,
  type Content,
  type Page,
} from '../../report/page.ts';
import { chooseSlices, strongest } from '../../report/slices.ts';
import { surfaceFigure } from '../../report/surface.ts';
import { exclusionSection } from '../../sample/sentences.ts';
import { count, fixed, listAll, plural, shortened, significant } from '../../text.ts';
import { VERSION } from '../../version.ts';
import { measureKindOptions } from './options.ts';
import type { Measured } from './stages.ts';
import type { MeasureSummary } from './summary.ts';

export type MeasureFindings = Omit<MeasureSummary, 'kind' | 'format' | 'version' | 'files'>;

/** A longer table of patients is folded. The report lists no more than MOST_LISTED, to keep its size down. */
const MOST_UNFOLDED = 50;
const MOST_LISTED = 2000;

const SIDES = { left: 'on the left', right: 'on the right', both: 'in both hemispheres' };

/** By linear interpolation between the sorted values, as in R and NumPy. */
function quantile(sorted: Float64Array, share: number): number {
  const position = share * (sorted.length - 1);
  const [below, above] = [sorted[Math.floor(position)], sorted[Math.ceil(position)]];
  return below + (position % 1) * (above - below);
}

export function measureAnswer(patients: LesionFacts[]): string {
  if (patients.length === 1) return `The lesion has a volume of ${volumeAndSide(patients[0])}.`;
  const volumes = Float64Array.from(patients, ({ millilitres }) => millilitres).sort();
  const [lower, median, upper] = [0.25, 0.5, 0.75].map((share) => significant(quantile(volumes, share)));
  const sides = Object.entries(SIDES).flatMap(([side, words]) => {
    const lesions = patients.filter((patient) => patient.side === side).length;
    return lesions ? `${count(lesions)} ${lesions > 1 ? 'lie' : 'lies'} ${words}` : [];
  });
  return `The ${count(patients.length)} lesions have a median volume of ${median} ml (quartiles ${lower} to ${upper}).${sides.length ? ` Of them, ${listAll(sides)}.` : ''}`;
}

/** A row for each of the patients with these indices. */
export function patientTable({ patients, regions, bundles }: Measured, indices: number[]): string[][] {
  const worst = (structures: Structure[] | undefined, s: number): string[] => {
    if (!structures) return [];
    const [first] = damagedBy(structures, s);
    return [first ? `${shortened(first.name, 60)} (${shareCell(first.share)})` : '–'];
  };
  return [
    ['Patient', 'ml', 'Side', ...(regions ? ['Most damaged region'] : []), ...(bundles ? ['Most cut bundle'] : [])],
    ...indices.map((s) => {
      const { id, millilitres, side } = patients[s];
      return [id, fixed(millilitres), side ?? '–', ...worst(regions, s), ...worst(bundles, s)];
    }),
  ];
}

function overlapSection(overlap: Overlap, anatomy?: Underlay): Content {
  const { counts } = overlap;
  const most = extent(counts)[1];
  const colouring = { symbol: 'Patients', scales: [{ stops: OVERLAP, from: 1, to: most }] };
  const peak = strongest(overlap, (index) => counts[index]);
  const slices = chooseSlices(overlap, anatomy ?? underlayOf(overlap, counts), () => true, peak);
  const caption = `The number of patients with a lesion at each voxel, at most ${count(most)}.`;
  return section(
    'Lesion overlap',
    figure('lesion-overlap', montage('Lesion overlap', slices, overlap, counts, colouring), caption),
    surfaceFigure('Lesion overlap on the surface', anatomy, overlap, counts, colouring, { caption, compact: true }),
  );
}

function patientList(measured: Measured): Content {
  const { length } = measured.patients;
  const rows = table(patientTable(measured, range(Math.min(length, MOST_LISTED))));
  if (length <= MOST_UNFOLDED) return section('Patients', rows);
  const more =
    length > MOST_LISTED && paragraph(`The first ${count(MOST_LISTED)} are listed; patients.tsv has them all.`);
  return folded(`Patients (${count(length)})`, more, rows);
}

function methods({ options, patients }: MeasureFindings, { regions, bundles, streamlines }: Measured): Content {
  const template = streamlines && templateWith(streamlines.sha256);
  return methodsSections(
    (cite) => [
      `${plural(patients.length, 'lesion')} ${patients.length > 1 ? 'were' : 'was'} measured with Voxelburst ${VERSION}.`,
      ...lesionRuleSentences(options),
      patients.some(({ side }) => side) &&
        'A lesion was counted as left or right if at least 90% of it lay on that side of the midline, and otherwise as in both hemispheres.',
      regions &&
        `The damage to each of ${plural(regions.length, 'atlas region')} was the share of its voxels that lay in the lesion.`,
      bundles &&
        streamlines &&
        `The disconnection of each of ${plural(bundles.length, 'bundle')} was the share of its streamlines that passed through the lesion, in ${template ? `${template.title} (${cite('Yeh et al., 2018')})` : 'a reference tractogram'} of ${plural(streamlines.count, 'streamline')}.`,
    ],
    commandLine('measure', measureKindOptions, options),
  );
}

export function measureReport(findings: MeasureFindings, measured: Measured, pages: Block[], anatomy?: Underlay): Page {
  const { patients, notes = [], subjects, warnings } = findings;
  return page({
    title: 'Lesion measures',
    findings,
    lead: notes[0],
    warnings,
    sections: [
      notes.slice(1).map((note) => paragraph(note)),
      patients.length > 1 && [overlapSection(measured.overlap, anatomy), patientList(measured)],
      pages,
      subjects.excluded.length > 0 && exclusionSection(subjects.excluded),
      methods(findings, measured),
    ],
  });
}
