import type { JobStatus } from '../../../core/api/schemas.ts';
import { collect } from '../../../core/files/files.ts';
import { ATLAS_FILE, atlasSideWarnings, regionFinder, type AtlasRuns } from '../../../core/image/atlas-runs.ts';
import type { Vector } from '../../../core/image/grid.ts';
import type { Volume } from '../../../core/image/read.ts';
import { greysOf, type Underlay } from '../../../core/image/underlay.ts';
import type { Summary } from '../../../core/job/summary.ts';
import type { Shelved } from '../anatomy/shelf.svelte.ts';
import { fetchFile, fetchUnderlay, urlOf } from './job-files.ts';

export type Backdrop = Underlay & { bytes: Uint8Array<ArrayBuffer> };

/** The templates that were chosen after the run, by the job's id. They hold for all its scores and contrasts. */
const addedTo: Record<string, Shelved[]> = {};

/** What a result's maps are seen against: the anatomy, the atlas and the tested mask. */
export class Context {
  backdrop: Backdrop | undefined = $state.raw();
  mask: Volume | undefined = $state.raw();
  /** The confidence region for the centre of the foci. */
  centre: Volume | undefined = $state.raw();
  regionAt: ((position: Vector) => string | undefined) | undefined = $state.raw();
  /** What is doubtful about the atlas, where the result does not say so itself. */
  warnings: string[] = $state.raw([]);
  /** The templates that were chosen after the run. */
  added: Shelved[] = $state.raw([]);
  /** Whether the edge of the tested area is marked. */
  edge: boolean = $state(true);
  private jobId = '';

  async load(job: JobStatus, folder: string, { options, warnings }: Summary): Promise<void> {
    const optional = async (name: string): Promise<Uint8Array<ArrayBuffer> | undefined> =>
      urlOf(job, folder + name) ? fetchFile(job, folder + name) : undefined;
    const [{ volumeOf }, bytes, mask, centre, atlas] = await Promise.all([
      import('../anatomy/read.ts'),
      fetchUnderlay(job),
      optional('mask.nii.gz'),
      optional('centre.nii.gz'),
      optional(ATLAS_FILE),
    ]);
    const { grid, values } = await volumeOf(bytes);
    this.mask = mask && (await volumeOf(mask));
    this.centre = centre && (await volumeOf(centre));
    const runs: AtlasRuns | undefined = atlas && JSON.parse(new TextDecoder().decode(atlas));
    if (runs?.format === 1) {
      this.regionAt = regionFinder(runs);
      // An earlier release did not check the sides.
      this.warnings = atlasSideWarnings(String(options.atlas), runs).filter((warning) => !warnings.includes(warning));
    }
    this.backdrop = { grid, greys: new Uint8Array(values), bytes };
    this.jobId = job.id;
    for (const template of addedTo[job.id] ?? []) await this.use(template);
  }

  async use(template: Shelved): Promise<void> {
    const { atlasIn, volumeOf } = await import('../anatomy/read.ts');
    if (template.role === 'atlas') {
      const { runs, warnings } = await atlasIn(template.sources);
      [this.regionAt, this.warnings] = [regionFinder(runs), warnings];
    } else {
      const bytes = await collect(template.sources[0].open());
      const { grid, values } = await volumeOf(bytes);
      this.backdrop = { grid, greys: greysOf(values), bytes };
    }
    this.added = addedTo[this.jobId] = [...this.added.filter(({ role }) => role !== template.role), template];
  }
}
