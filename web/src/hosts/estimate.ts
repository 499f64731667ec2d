import type { Kind } from '../../../core/analyses/kinds.ts';

// A rough guess, from what is known before any image is read: the times in docs/performance.md, scaled by size.

export interface Workload {
  kind: Kind;
  /** With their defaults. */
  options: Record<string, unknown>;
  images: number;
  /** In the grid of one image. */
  voxels: number;
  /** Of the files that would be uploaded. */
  bytes: number;
}

const MEASURED = { images: 131, voxels: 7.1e6 };
/** Milliseconds a permutation of that cohort. */
const TESTS: Record<string, number> = { t: 0.07, liebermeister: 0.09, welch: 0.3, svr: 0.2, 'brunner-munzel': 0.7 };
const TFCE = 17;
/** 20 Mbit/s. */
const UPLOAD_BYTES_A_SECOND = 2.5e6;
/** More workers than any one machine has. */
const CLOUD_WORKERS = 100;

/** Seconds of one core: for the images, for what cannot be divided, and for what can. */
function workOf({ kind, options, images, voxels, bytes }: Workload): [number, number, number] {
  const number = (name: string): number => Number(options[name] ?? 0);
  const many = (name: string, usual: number): number => (options[name] as unknown[] | undefined)?.length ?? usual;
  const [grid, size] = [voxels / MEASURED.voxels, images / MEASURED.images];
  const [reading, scores] = [images ? 0.7 * size * grid : bytes / 2e7, many('score', 1)];
  const each = ((TESTS[String(options.test)] ?? 0) * size + number('tfce') * number('tails') * TFCE) * grid * 1e-3;
  const permutations = number('permutations');
  switch (kind) {
    case 'lesion':
      return [reading, scores * 1.6 * grid, scores * permutations * each];
    case 'subsample':
      return [reading, 0, scores * many('sizes', 2) * number('repeats') * (0.4 * grid + (permutations * each) / 3)];
    case 'foci':
      return [reading, scores * 4 * size, scores * size * (1 + 0.06 * number('bootstraps') + 1e-4 * permutations)];
    case 'study':
      return [reading, scores * 5 * size, scores * size * (12 + 3e-4 * permutations)];
    case 'disconnection':
      return [reading, scores * 3 * grid, scores * size * 3e-5 * permutations];
    case 'group':
      return [
        30 * reading,
        4 * grid,
        permutations * voxels * (1.5e-11 * images + number('tfce') * number('tails') * 3e-8),
      ];
    default:
      return [reading, grid, 0];
  }
}

export function secondsOnComputer(workload: Workload, threads: number): number {
  const [reading, whole, divided] = workOf(workload);
  return 2 + 2 * whole + (6 * reading + 1.3 * divided) / threads;
}

export function secondsOnServer(workload: Workload, workers: number, nearby: boolean): number {
  const [reading, whole, divided] = workOf(workload);
  const working = whole + (reading + divided) / workers;
  return (
    (nearby ? 0 : workload.bytes / UPLOAD_BYTES_A_SECOND) + (workers < CLOUD_WORKERS ? 1 + working : 6 + 2 * working)
  );
}

/** No more exact than the guess is. */
export function roughly(seconds: number): string {
  const steps = [5, 10, 20, 30];
  if (seconds < 45) return `about ${steps.find((step) => seconds < 1.4 * step) ?? 30} seconds`;
  const [amount, unit] = seconds < 3300 ? [seconds / 60, 'minute'] : [seconds / 3600, 'hour'];
  const shown = amount < 15 ? Math.max(1, Math.round(amount)) : Number(amount.toPrecision(1));
  return `about ${shown} ${unit}${shown === 1 ? '' : 's'}`;
}
