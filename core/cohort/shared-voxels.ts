import { sum } from '../arrays.ts';
import type { Runs } from './runs.ts';

/** How many voxels each two lesions share, at a·n + b; 0 for a lesion and itself. One sweep meets only the runs that overlap. */
export function sharedVoxels(lesions: Runs[]): Float64Array {
  const n = lesions.length;
  const bounds = new Float64Array(sum(lesions.map(({ length }) => length)));
  let next = 0;
  lesions.forEach((runs, s) => runs.forEach((voxel) => (bounds[next++] = voxel * n + s)));
  const shared = new Float64Array(n * n);
  // The subjects who are lesioned at the current voxel, and where each one's run began.
  const [within, began] = [new Int32Array(n), new Float64Array(n).fill(-1)];
  let count = 0;
  for (const bound of bounds.sort()) {
    const voxel = Math.floor(bound / n);
    const a = bound - voxel * n;
    if (began[a] < 0) {
      began[a] = voxel;
      within[count++] = a;
      continue;
    }
    within[within.indexOf(a)] = within[--count];
    for (let k = 0; k < count; k++) shared[a * n + within[k]] += voxel - Math.max(began[a], began[within[k]]);
    began[a] = -1;
  }
  for (let a = 0; a < n; a++) for (let b = 0; b < a; b++) shared[b * n + a] = shared[a * n + b] += shared[b * n + a];
  return shared;
}
