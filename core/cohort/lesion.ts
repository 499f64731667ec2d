import type { Files } from '../files/files.ts';
import { voxelCount, type Grid } from '../image/grid.ts';
import { streamImage } from '../image/read.ts';
import { Levels, type Role } from './levels.ts';
import type { Runs } from './runs.ts';

export interface LesionImage {
  name: string;
  grid: Grid;
  /** One lesion for each volume. */
  lesions: Runs[];
  warnings: string[];
}

/** Streams an image of lesions into runs. A cohort is never held as full volumes. */
export async function readLesions(files: Files, name: string, role: Role = 'lesion'): Promise<LesionImage> {
  const lesions: Runs[] = [];
  const warnings = new Set<string>();
  const header = await streamImage(
    files,
    name,
    (header) => {
      const levels = new Levels(name, header);
      return (piece) => {
        levels.add(piece);
        if (piece.start + piece.values.length < voxelCount(header.grid)) return;
        if (role === 'lesion') levels.refuseScan();
        lesions.push(levels.binarise(role, (message) => warnings.add(message)));
      };
    },
    'sparse',
  );
  return { name, grid: header.grid, lesions, warnings: [...header.warnings, ...warnings] };
}
