import type { Cohort } from '../../cohort/assemble.ts';
import { volumeOf } from '../../cohort/runs.ts';
import type { Files } from '../../files/files.ts';
import { atlasDamage } from '../../measures/atlas-damage.ts';
import { withDistinctNames, type Found, type Measure } from '../../measures/measures.ts';
import type { Sample } from '../../sample/sample.ts';
import { columnsNamed, readTable } from '../../table/table.ts';
import { readFeatures } from './feature-tables.ts';
import type { ResolvedRegionsOptions } from './options.ts';
import { measuresIn, volumesIn } from './tables.ts';

type Warn = (message: string) => void;

/** The measures, from wherever the options say, and each subject's lesion volume. */
export async function measuresFor(
  files: Files,
  options: ResolvedRegionsOptions,
  sample: Sample,
  cohort: Cohort | undefined,
  tracts: Measure[],
  warn: Warn,
): Promise<Found> {
  const { atlas, atlasLabels, features, volumeColumn } = options;
  const table = features === undefined ? undefined : await readFeatures(files, options, sample, warn);
  const measures = table
    ? measuresIn(table, sample, options, warn)
    : atlas
      ? await atlasDamage(files, atlas, atlasLabels, cohort as Cohort, options)
      : tracts;
  const volumes =
    volumeColumn === undefined
      ? (cohort?.lesions.map(volumeOf) ?? sample.subjects.map(() => 1))
      : table && columnsNamed(table, volumeColumn).length
        ? Array.from((measures.shift() as Measure).values)
        : volumesIn(await readTable(files, options.scores), sample, volumeColumn, options, warn);
  return { measures: withDistinctNames(measures), volumes };
}
