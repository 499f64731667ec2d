import type { Files } from '../files/files.ts';
import { voxelCount, type Grid } from '../image/grid.ts';
import { streamImage } from '../image/read.ts';
import { Levels, type Graded, type LesionRule, type Role } from './levels.ts';
import type { Runs } from './runs.ts';

export interface LesionImage {
  name: string;
  grid: Grid;
  /** One lesion for each volume. */
  lesions: Runs[];
  warnings: string[];
  /** The labels that it holds, if it has several or some were chosen. */
  labels?: number[];
  graded?: (Graded & { volume: number })[];
}

/** Streams an image of lesions into runs. A cohort is never held as full volumes. */
export async function readLesions(
  files: Files,
  name: string,
  role: Role = 'lesion',
  rule: LesionRule = {},
): Promise<LesionImage> {
  const found: Pick<LesionImage, 'labels' | 'graded'> = {};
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
        if (role === 'lesion') levels.refuseScan(rule);
        const { runs, warning, labels, graded } = levels.binarise(role, rule);
        if (warning) warnings.add(warning);
        if (labels) found.labels = [...new Set([...(found.labels ?? []), ...labels])];
        if (graded) (found.graded ??= []).push({ ...graded, volume: lesions.length });
        lesions.push(runs);
      };
    },
    'sparse',
  );
  return { name, grid: header.grid, lesions, warnings: [...header.warnings, ...warnings], ...found };
}
