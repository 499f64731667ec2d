import { join } from 'node:path';
import type { LesionSummary } from '../../core/analyses/lesion/summary.ts';
import type { Comparison } from '../../core/analyses/subsample/summary.ts';
import { groupBy, sum } from '../../core/arrays.ts';
import { count, fixed, significant } from '../../core/text.ts';
import { MOSS_FLAGS, printTable, voxelburst } from '../harness.ts';
import { leftArea, volumeAt } from './moss.ts';

const AREAS = [45, 39];
const FLAGS = [...MOSS_FLAGS, '--deficit', 'high', '--strata', 'none'];

/** Mirman et al. (2018) on the moss cohort, with the damage to left BA 45 and BA 39 as scores. */
export async function mirman(): Promise<void> {
  for (const area of AREAS) {
    const flags = [...FLAGS, '--score', `ba${area}_damage`];
    const main = voxelburst('lesion', ...flags, '--cluster-p', '0.05,0.01,0.001,0.0001');
    const enhanced = voxelburst('lesion', ...flags, '--tfce', '--permutations', '1000');
    const inArea = await leftArea(area);
    const countIn = async (folder: string, name: string): Promise<number> =>
      (await volumeAt(join(folder, `${name}.nii.gz`))).values.filter((value, voxel) => value && inArea[voxel]).length;
    const size = sum(inArea);
    const rows = [];
    for (const [{ out, summary }, prefix] of [
      [main, 'cluster'],
      [main, 'fwer'],
      [enhanced, 'tfce'],
    ] as const) {
      for (const { name, label, voxels, effectiveQ } of summary.maps.filter((map) => map.name.startsWith(prefix))) {
        const inside = await countIn(out, name);
        rows.push([
          label,
          count(inside),
          count(voxels - inside),
          fixed(voxels / size, 1),
          effectiveQ ? significant(effectiveQ, 2) : '',
        ]);
      }
    }
    const { voxels, patches } = main.summary as LesionSummary;
    printTable(
      `Left BA ${area}: ${count(size)} voxels, ${count(await countIn(main.out, 'mask'))} of them tested; ${fixed(voxels / patches)} voxels a patch`,
      ['Correction', 'Inside', 'Outside', '× the area', 'Effective q'],
      rows,
    );
  }
  const { summary } = voxelburst(
    'subsample',
    ...FLAGS,
    '--score',
    AREAS.map((area) => `ba${area}_damage`).join(),
    '--sizes',
    '62,31',
    '--repeats',
    '50',
    '--permutations',
    '1000',
  );
  const { comparisons } = summary as unknown as { comparisons: Comparison[] };
  printTable(
    'Mean permutation / FDR threshold (and how often FDR is the lower), in 50 sub-samples of each size',
    ['Score', 'N', 'Voxels a patch', 'v = 1', 'v = 10', 'v = 100', 'v = 1,000'],
    [...groupBy(comparisons, ({ score, size }) => `${score} ${size}`).values()].map((group) => [
      group[0].score,
      group[0].size,
      fixed(group[0].voxelsPerPatch, 1),
      ...group.map(
        (row) =>
          `${fixed(row.permutationThreshold?.mean)} / ${fixed(row.fdrThreshold?.mean)} (${fixed(100 * (row.fdrLower ?? 0), 0)}%)`,
      ),
    ]),
  );
}
