import { SvelteMap } from 'svelte/reactivity';
import { commonest } from '../../../core/arrays.ts';
import type { LesionImage } from '../../../core/cohort/lesion.ts';
import type { LesionRule } from '../../../core/cohort/levels.ts';
import { strayGridMessage } from '../../../core/cohort/spaces.ts';
import { alignmentOf } from '../../../core/image/align.ts';
import type { Grid } from '../../../core/image/grid.ts';
import { filesOf, type Source } from './intake.ts';

/** Reads each lesion image once, by one rule for what counts as lesion, and remembers which cannot be used. */
export class Lesions {
  private readonly images = new WeakMap<Source, Promise<LesionImage>>();
  /** The grid of each image that has been read, or the message that says why it cannot be read. */
  private readonly outcomes = new SvelteMap<Source, Grid | string>();

  constructor(private readonly rule: LesionRule) {}

  /** `sources` must hold the other half of a .hdr and .img pair. */
  read(source: Source, sources: Source[]): Promise<LesionImage> {
    const known = this.images.get(source);
    if (known) return known;
    const image = import('../anatomy/read.ts').then(({ readLesions }) =>
      readLesions(filesOf(sources), source.name, 'lesion', this.rule),
    );
    this.images.set(source, image);
    image.then(
      ({ grid }) => this.outcomes.set(source, grid),
      (error: Error) => this.outcomes.set(source, error.message),
    );
    return image;
  }

  /** What is wrong with each of a cohort's images, as far as they have been read. With `oneGrid`, so is a grid unlike that of most. */
  faultsOf(cohort: Source[], oneGrid: boolean): { name: string; message: string }[] {
    const outcomes = cohort.map((source) => this.outcomes.get(source));
    const alike = commonest(
      outcomes.filter((outcome) => typeof outcome === 'object'),
      (grid) => JSON.stringify(grid),
    );
    const usual = oneGrid && 2 * alike.length > cohort.length ? alike[0] : undefined;
    return cohort.flatMap(({ name }, i) => {
      const outcome = outcomes[i];
      if (typeof outcome === 'string') return { name, message: outcome };
      const stray = outcome && usual && !alignmentOf(outcome, usual);
      return stray ? { name, message: `${name}: ${strayGridMessage(outcome, usual)}` } : [];
    });
  }
}
