import type { Cohort } from '../../cohort/assemble.ts';
import { sidesAreKnown } from '../../image/space.ts';
import type { Underlay } from '../../image/underlay.ts';
import { paragraph, section, type Content } from '../../report/page.ts';
import { doubtsAbout, portraitOf, volumeFigure } from '../../report/portraits.ts';
import type { Sample } from '../../sample/sample.ts';
import { count, fixed } from '../../text.ts';

const MOST_PICTURES = 1000;

/** Each patient's lesion as a small picture, the doubtful ones first, and the score against volume. */
export function gallerySections({ grid, lesions }: Cohort, { subjects, score }: Sample, anatomy?: Underlay): Content {
  const portraits = lesions.map((runs) => portraitOf(runs, grid, anatomy));
  const doubts = doubtsAbout(portraits);
  const patients = portraits.map((portrait, s) => ({
    ...portrait,
    id: subjects[s].id,
    score: score.values[s],
    doubt: doubts[s],
  }));
  const cards = patients
    .toSorted((a, b) => Number(!a.doubt) - Number(!b.doubt))
    .slice(0, MOST_PICTURES)
    .map(({ id, picture, millilitres, doubt }) => ({ id, picture, volume: `${fixed(millilitres, 1)} ml`, doubt }));
  return [
    section(
      'Score and volume',
      volumeFigure(score.name, patients, 'One dot a patient. Larger lesions usually go with worse scores.'),
    ),
    section(
      'Lesions',
      paragraph(
        `The axial slice that holds most of each lesion${sidesAreKnown(grid) ? ", with the patient's left on the left" : ''}.${patients.length > MOST_PICTURES ? ` The first ${count(MOST_PICTURES)} are shown.` : ''}`,
      ),
      { type: 'gallery', patients: cards },
    ),
  ];
}
