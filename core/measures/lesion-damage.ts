// What lesions damage: each atlas region's lesioned share, and each bundle's cut share.
import type { Cohort } from '../cohort/assemble.ts';
import { volumeOf, type Runs } from '../cohort/runs.ts';
import type { Files } from '../files/files.ts';
import { millilitres } from '../image/grid.ts';
import type { AtlasOptions } from '../job/options.ts';
import type { Cut } from '../streamlines/cut-lesions.ts';
import { atlasDamage } from './atlas-damage.ts';
import { cutCohort } from './cuts.ts';
import { bundleMeasures, withDistinctNames, type Measure } from './measures.ts';

/** A region has the volume of its part on the lesions' grid. A bundle has none. */
export type Structure = Pick<Measure, 'name' | 'values'> & { millilitres?: number };

/** Each is undefined where no atlas, or no tractogram, was given. */
export interface LesionDamage {
  regions?: Structure[];
  bundles?: Structure[];
}

export async function lesionDamage(
  files: Files,
  options: AtlasOptions & { streamlines?: string[] },
  cohort: Cohort,
): Promise<LesionDamage & { cut?: Cut }> {
  const loads = options.atlas
    ? await atlasDamage(files, options.atlas, options.atlasLabels, cohort, options)
    : undefined;
  const cut = options.streamlines && (await cutCohort(files, options, cohort));
  return {
    regions:
      loads &&
      withDistinctNames(loads).map(({ name, values, runs }) => ({
        name,
        values: Float64Array.from(values),
        millilitres: millilitres(cohort.grid, volumeOf(runs as Runs)),
      })),
    bundles: cut && bundleMeasures(cut.cuts, cut),
    cut,
  };
}

export interface Damaged {
  name: string;
  share: number;
  /** The lesioned volume of a region. */
  millilitres?: number;
}

/** The structures that one patient's lesion reaches, with the largest share first. */
export const damagedBy = (structures: Structure[], patient: number): Damaged[] =>
  structures
    .filter(({ values }) => values[patient] > 0)
    .map(({ name, values, millilitres: whole }) => ({
      name,
      share: values[patient],
      millilitres: whole && whole * values[patient],
    }))
    .sort((a, b) => b.share - a.share || (b.millilitres ?? 0) - (a.millilitres ?? 0));
