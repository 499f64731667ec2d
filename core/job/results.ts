import { sha256, type Digest } from '../files/digests.ts';
import { ATLAS_FILE, type AtlasRuns } from '../image/atlas-runs.ts';
import type { Underlay } from '../image/underlay.ts';
import { writeMap, writeVolume, type MapValues, type Meaning, type Region } from '../image/write.ts';
import { figureFiles } from '../report/figure-files.ts';
import { plainOrder } from '../text.ts';
import { VERSION } from '../version.ts';
import { SUMMARY_FILE, SUMMARY_FORMAT, type Summary } from './summary.ts';

export interface Destination {
  put(name: string, bytes: Uint8Array): Promise<void>;
  /** Set where a viewer will show the result, and needs an image to draw it on. */
  putUnderlay?(bytes: Uint8Array): Promise<void>;
}

export const within = (destination: Destination, folder: string): Destination => ({
  ...destination,
  put: (name, bytes) => destination.put(`${folder}/${name}`, bytes),
});

/** A result's files, in two lots of about equal work: the maps and tables, and the report with its figures and clusters. */
type Share = 'maps' | 'report';

/** A function is called only where its file is wanted. */
type Lazy<T> = T | (() => T);
const made = <T extends ArrayBufferView>(lazy: Lazy<T>): T => (typeof lazy === 'function' ? lazy() : lazy);

export const byName = (digests: Digest[]): Digest[] =>
  [...new Map(digests.map((digest) => [digest.name, digest])).values()].sort((a, b) => plainOrder(a.name, b.name));

type Filled = 'format' | 'version' | 'files';

export const summaryBytes = (summary: Summary): Uint8Array =>
  new TextEncoder().encode(`${JSON.stringify(summary, null, 2)}\n`);

/** The files of one result. They are stored in the background, while the next is worked out. */
export class Results {
  private readonly files: Digest[] = [];
  private readonly writes: Promise<void>[] = [];

  /** Without a `share`, every file is made. */
  constructor(
    private readonly destination: Destination,
    private readonly share?: Share,
  ) {}

  makes(share: Share): boolean {
    return (this.share ?? share) === share;
  }

  add(name: string, content: Lazy<Uint8Array>, share: Share = 'maps'): void {
    if (this.makes(share)) this.track(this.put(name, made(content)));
  }

  addMap(name: string, region: Region, values: Lazy<MapValues>, meaning: Meaning): void {
    this.add(`${name}.nii.gz`, () => writeMap(region, made(values), meaning));
  }

  addMask(region: Region): void {
    this.addMap('mask', region, new Uint8Array(region.voxels.length).fill(1), { description: 'Tested voxels' });
  }

  addUnderlay({ grid, greys }: Underlay): void {
    const { putUnderlay } = this.destination;
    if (putUnderlay && this.makes('report'))
      this.track(putUnderlay(writeVolume(grid, greys, { description: 'Underlay' })));
  }

  addAtlas(atlas: () => AtlasRuns): void {
    this.add(ATLAS_FILE, () => new TextEncoder().encode(JSON.stringify(atlas())), 'report');
  }

  /** The maps are what matters: if the report cannot be drawn, they are delivered with a warning. */
  addReport(draw: () => string, warnings: string[]): void {
    if (!this.makes('report')) return;
    const addText = (name: string, text: string): void => this.track(this.put(name, new TextEncoder().encode(text)));
    try {
      const report = draw();
      addText('report.html', report);
      for (const { name, svg } of figureFiles(report)) addText(name, svg);
    } catch (error) {
      warnings.push(`The report could not be drawn (${(error as Error).message}). The maps and tables are complete.`);
    }
  }

  /** A whole result of its own, in a subfolder. */
  async addFolder<S extends Summary>(folder: string, fill: (results: Results) => Promise<S>): Promise<S> {
    const summary = await fill(new Results(within(this.destination, folder)));
    for (const file of summary.files) this.files.push({ ...file, name: `${folder}/${file.name}` });
    await this.put(`${folder}/${SUMMARY_FILE}`, summaryBytes(summary));
    return summary;
  }

  /** Waits for every file. */
  async written(): Promise<Digest[]> {
    for (const write of await Promise.allSettled(this.writes)) if (write.status === 'rejected') throw write.reason;
    return byName(this.files);
  }

  /** Waits for every file, and completes the summary. */
  async finish<S extends Omit<Summary, Filled>>(summary: S): Promise<S & Pick<Summary, Filled>> {
    return {
      format: SUMMARY_FORMAT,
      version: VERSION,
      ...summary,
      inputs: byName(summary.inputs),
      warnings: [...new Set(summary.warnings)],
      files: await this.written(),
    };
  }

  private async put(name: string, bytes: Uint8Array): Promise<void> {
    await this.destination.put(name, bytes);
    this.files.push({ name, sha256: sha256(bytes) });
  }

  private track(write: Promise<void>): void {
    // finish() reports a failure; until then it must not count as unhandled.
    write.catch(() => {});
    this.writes.push(write);
  }
}
