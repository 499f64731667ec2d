import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { assembleCohort, type Cohort } from '../../core/cohort/assemble.ts';
import { readLesions } from '../../core/cohort/lesion.ts';
import { SHARED } from '../harness.ts';
import { fileAt } from './moss.ts';

export interface SoopCohort extends Cohort {
  nihss: number[];
}

/** The acute strokes of the Stroke Outcome Optimization Project that have an image and an NIHSS score. */
export async function soopCohort(): Promise<SoopCohort> {
  const [header, ...rows] = readFileSync(join(SHARED, 'soop/Scripts/participants.tsv'), 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split('\t'));
  const patients = rows
    .map((cells, row) => ({
      id: cells[0],
      rows: [row],
      image: join(SHARED, `soop/NIfTI/bwsr${cells[0]}_lesion.nii.gz`),
      nihss: Number(cells[header.indexOf('nihss')]),
    }))
    .filter(({ image, nihss }) => existsSync(image) && Number.isFinite(nihss));
  const images = new Map();
  for (const { image } of patients) images.set(image, await readLesions(fileAt(image), image));
  return { ...assembleCohort(patients, images), nihss: patients.map(({ nihss }) => nihss) };
}
