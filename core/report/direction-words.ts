import * as z from 'zod';
import { capitalised, listAll } from '../text.ts';

export const scoreDirection = z.object({ score: z.string(), deficit: z.enum(['low', 'high']) });
export type ScoreDirection = z.infer<typeof scoreDirection>;

const endsOf = (directions: ScoreDirection[]): string =>
  listAll(directions.map(({ score, deficit }) => `${deficit === 'low' ? 'lower' : 'higher'} ${score}`));

/** For an answer, such as "Lower naming and higher nihss were taken as the deficit." */
export const directionSentence = (directions: ScoreDirection[]): string =>
  `${capitalised(endsOf(directions))} ${directions.length > 1 ? 'were' : 'was'} taken as the deficit.`;

/** For a methods paragraph. */
export const directionClause = (directions: ScoreDirection[]): string =>
  `with ${endsOf(directions.length > 1 ? directions : [{ ...directions[0], score: 'scores' }])} taken as greater deficit`;
