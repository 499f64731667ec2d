import { createReadStream, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { assembleCohort, type Cohort } from '../../core/cohort/assemble.ts';
import { readLesions } from '../../core/cohort/lesion.ts';
import { intersection, runsOf, volumeOf, voxelsOf } from '../../core/cohort/runs.ts';
import type { Files } from '../../core/files/files.ts';
import { positionOf } from '../../core/image/grid.ts';
import { readVolume, type Volume } from '../../core/image/read.ts';
import { readAtlas, type NamedAtlas } from '../../core/job/atlas.ts';
import { atlasDamage } from '../../core/measures/atlas-damage.ts';
import type { Measure } from '../../core/measures/measures.ts';
import { cutLesions, type Cut } from '../../core/streamlines/cut-lesions.ts';
import { HCP, MOSS, SHARED } from '../harness.ts';

export const fileAt = (path: string): Files => ({
  list: [{ name: path, size: statSync(path).size }],
  open: () => createReadStream(path),
});

export const volumeAt = (path: string): Promise<Volume> => readVolume(fileAt(path), path);

/** The 131 lesions, in the order of their names. */
export async function mossCohort(): Promise<Cohort & { ids: string[] }> {
  const names = readdirSync(MOSS.lesions[0]).sort();
  const paths = names.map((name) => join(MOSS.lesions[0], name));
  const images = new Map();
  for (const path of paths) images.set(path, await readLesions(fileAt(path), path));
  const subjects = paths.map((image, row) => ({ id: names[row].split('.')[0], rows: [row], image }));
  return { ...assembleCohort(subjects, images), ids: subjects.map(({ id }) => id) };
}

/** 1 in the left hemisphere's part of a Brodmann area, on the grid of the lesions. */
export async function leftArea(area: number): Promise<Uint8Array> {
  const { grid, values } = await volumeAt(join(SHARED, 'atlases/brodmann.nii.gz'));
  return Uint8Array.from(values, (label, voxel) => Number(label === area && positionOf(grid, voxel)[0] < 0));
}

/** Each subject's lesioned voxels within a region. */
export const damageTo = (region: Uint8Array, { lesions }: Cohort): number[] =>
  lesions.map((runs) => voxelsOf(runs).reduce((total, voxel) => total + region[voxel], 0));

export interface Parcel {
  name: string;
  voxels: Uint32Array;
  /** Each subject's lesioned voxels in it. */
  damage: number[];
}

export function parcelOf(name: string, voxels: Uint32Array, { lesions }: Cohort): Parcel {
  const runs = runsOf(voxels);
  return { name, voxels, damage: lesions.map((lesion) => volumeOf(intersection(lesion, runs))) };
}

export async function aalParcels(cohort: Cohort): Promise<Parcel[]> {
  const { values } = await volumeAt(join(SHARED, 'atlases/aal.nii.gz'));
  const lines = readFileSync(join(SHARED, 'atlases/aal.nii.txt'), 'utf8')
    .trim()
    .split(/[\r\n]+/);
  const members = lines.map((): number[] => []);
  values.forEach((label, voxel) => members[label - 1]?.push(voxel));
  return lines.map((line, i) => parcelOf(line.split(/\s+/)[1], Uint32Array.from(members[i]), cohort));
}

/** What each lesion cuts of the HCP1065 tractogram. */
export function hcpCuts(cohort: Cohort): Promise<Cut> {
  const list = [HCP, `${HCP}.txt`].flatMap((path) => fileAt(path).list);
  return cutLesions({ list, open: (name) => createReadStream(name) }, [HCP], cohort);
}

export const aalAtlas = (): Promise<NamedAtlas> => {
  const path = join(SHARED, 'atlases/aal.nii.gz');
  return readAtlas(fileAt(path), path);
};

/** Each parcel's lesioned share. */
export const sharesOf = (parcels: Parcel[]): Measure[] =>
  parcels.map(({ name, voxels, damage }) => ({ name, values: damage.map((own) => own / voxels.length) }));

/** The lesioned share of each region of an atlas of the shared data, for a cohort on any grid. */
export function regionDamage(
  cohort: Cohort,
  image = 'atlases/aal.nii.gz',
  labels = 'atlases/aal.nii.txt',
): Promise<Measure[]> {
  const paths = [image, labels].map((name) => join(SHARED, name));
  const files = { list: paths.flatMap((path) => fileAt(path).list), open: (name: string) => createReadStream(name) };
  return atlasDamage(files, paths[0], paths[1], cohort);
}
