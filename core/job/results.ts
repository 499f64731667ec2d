import { sha256, type Digest } from '../files/digests.ts';
import type { Underlay } from '../image/underlay.ts';
import { writeMap, writeVolume, type MapValues, type Meaning, type Region } from '../image/write.ts';
import { answerOf, hasAnswer } from '../report/answer.ts';
import { figureFiles } from '../report/figure-files.ts';
import { reportHtml } from '../report/html.ts';
import { figuresOf, PAGE_FILE, REPORT_FILE, type Figure, type Page } from '../report/page.ts';
import { plainOrder } from '../text.ts';
import { VERSION } from '../version.ts';
import { SUMMARY_FILE, SUMMARY_FORMAT, type Summary } from './summary.ts';

export interface Destination {
  put(name: string, bytes: Uint8Array): Promise<void>;
  /** Set where a viewer will show the result, and needs an image to draw it on. */
  putUnderlay?(bytes: Uint8Array): Promise<void>;
  /** Set where another page will show some of the report's figures. */
  keepFigures?(figures: Figure[]): void;
}

export const within = (destination: Destination, folder: string): Destination => ({
  ...destination,
  put: (name, bytes) => destination.put(`${folder}/${name}`, bytes),
});

export const byName = (digests: Digest[]): Digest[] =>
  [...new Map(digests.map((digest) => [digest.name, digest])).values()].sort((a, b) => plainOrder(a.name, b.name));

type Filled = 'format' | 'version' | 'files';

export const summaryBytes = (summary: Summary): Uint8Array =>
  new TextEncoder().encode(`${JSON.stringify(summary, null, 2)}\n`);

/** In the stored page, the path of each figure's file takes the place of its SVG. */
const pageJson = (page: Page, files: Map<Figure, string>): string =>
  JSON.stringify(page, (_, value) =>
    files.has(value) ? { ...value, svg: undefined, name: undefined, file: files.get(value) } : value,
  );

/** The files of one result. They are stored in the background, while the next is worked out. */
export class Results {
  private readonly files: Digest[] = [];
  private readonly writes: Promise<void>[] = [];
  /** A map is always written with an orientation, so only the summary can tell a viewer that the inputs had none. */
  private sidesUnknown = false;

  constructor(private readonly destination: Destination) {}

  add(name: string, content: Uint8Array | string): void {
    this.track(this.put(name, typeof content === 'string' ? new TextEncoder().encode(content) : content));
  }

  addMap(name: string, region: Region, values: MapValues, meaning: Meaning): void {
    this.sidesUnknown ||= region.grid.space === 0;
    this.add(`${name}.nii.gz`, writeMap(region, values, meaning));
  }

  addMask(region: Region): void {
    this.addMap('mask', region, new Uint8Array(region.voxels.length).fill(1), { description: 'Tested voxels' });
  }

  addUnderlay({ grid, greys }: Underlay): void {
    const { putUnderlay } = this.destination;
    if (putUnderlay) this.track(putUnderlay(writeVolume(grid, greys, { description: 'Underlay' })));
  }

  /** The maps are what matters: if the report cannot be drawn, they are delivered with a warning. */
  addReport(write: () => Page, warnings: string[]): void {
    try {
      const page = write();
      const figures = figuresOf(page);
      const files = figureFiles(figures);
      this.add(REPORT_FILE, reportHtml(page));
      this.add(PAGE_FILE, pageJson(page, files));
      for (const [{ svg }, file] of files) this.add(file, svg);
      this.destination.keepFigures?.(figures);
    } catch (error) {
      warnings.push(`The report could not be drawn (${(error as Error).message}). The maps and tables are complete.`);
    }
  }

  /** A whole result of its own, in a subfolder. */
  async addFolder<S extends Summary>(
    folder: string,
    fill: (results: Results) => Promise<S>,
    keepFigures?: Destination['keepFigures'],
  ): Promise<S> {
    const summary = await fill(new Results({ ...within(this.destination, folder), keepFigures }));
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
      ...(hasAnswer(summary) && { answer: answerOf(summary) }),
      ...(this.sidesUnknown && { sidesUnknown: true }),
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
