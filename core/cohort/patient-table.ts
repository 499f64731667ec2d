// Each patient's lesion in a few numbers, as patients.tsv holds them.
import { millilitres } from '../image/grid.ts';
import { writeTsv } from '../table/write.ts';
import type { Cohort } from './assemble.ts';
import { sideOfShare, type LesionSide } from './hemispheres.ts';
import { volumeOf } from './runs.ts';

export const PATIENTS_FILE = 'patients.tsv';

export interface LesionFacts {
  id: string;
  millilitres: number;
  /** Null where the sides are not known, or the lesion is empty. */
  side: LesionSide | null;
  /** The share of the lesion that lies outside the brain; null where the grid is not in a standard space. */
  outsideBrain: number | null;
}

/** `ids` are in the order of the cohort's lesions. */
export const lesionFactsOf = (
  ids: string[],
  { grid, lesions, leftShares, outsideBrain }: Pick<Cohort, 'grid' | 'lesions' | 'leftShares' | 'outsideBrain'>,
): LesionFacts[] =>
  ids.map((id, s) => ({
    id,
    millilitres: millilitres(grid, volumeOf(lesions[s])),
    side: leftShares && lesions[s].length > 0 ? sideOfShare(leftShares[s]) : null,
    outsideBrain: outsideBrain?.[s] ?? null,
  }));

export const patientsTsv = (patients: LesionFacts[]): Uint8Array =>
  writeTsv(
    ['id', 'ml', 'side', 'outside_brain'],
    patients.map(({ id, millilitres: ml, side, outsideBrain }) => [
      id,
      Number(ml.toPrecision(7)),
      side,
      outsideBrain && Number(outsideBrain.toFixed(4)),
    ]),
  );
