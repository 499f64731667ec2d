import { KINDS, parseRequest, type Kind } from '../../../core/analyses/kinds.ts';
import { markedCovariates, type SampleOptions } from '../../../core/study/sample.ts';
import { fieldsOf, type Field } from '../../../core/job/options.ts';
import { findImages } from '../../../core/cohort/find-images.ts';
import { withoutForeign } from '../../../core/cohort/match.ts';
import { Problems } from '../../../core/errors.ts';
import { isZip } from '../../../core/files/names.ts';
import { readTable, type Table } from '../../../core/table/table.ts';
import { session } from '../session.svelte.ts';
import { guessFiles } from './guess.ts';
import { filesOf, sourcesOf, type Dropped, type Source } from './intake.ts';
import { previewOf, volumesOf, type Preview } from './preview.ts';
import { upload, type Transfer } from './upload.ts';

/** An earlier job's files, which are on the server already, and its options. */
export interface Earlier {
  dataset: string;
  sources: Source[];
  options: Record<string, unknown>;
}

/** An analysis that is being set up. */
export class Draft {
  readonly fields: Field[];
  readonly isCohort: boolean;
  sources: Source[] = $state.raw([]);
  values: Record<string, unknown> = $state({});
  table: Table | undefined = $state.raw();
  volumes: number = $state(1);
  /** What is wrong with the files themselves. */
  unreadable: string[] = $state([]);
  names: string[] = $derived(this.sources.map(({ name }) => name));

  /** The lesion images; undefined where the server has them in a zip. */
  images: string[] | undefined = $derived.by(() => {
    if (this.names.some(isZip)) return undefined;
    const { lesions, mask, underlay, atlas } = this.values as Record<string, string | undefined> & {
      lesions?: string[];
    };
    return new Problems().attempt(() => findImages('lesions', this.names, lesions, [mask, underlay, atlas])) ?? [];
  });

  preview: Preview | undefined = $derived(
    this.table && this.images?.length !== 0
      ? previewOf(this.table, this.images, this.volumes, this.values as SampleOptions)
      : undefined,
  );

  private reading = 0;
  private sent?: { what: string; dataset: string; rename(name: string): string };

  constructor(
    readonly kind: Kind,
    readonly earlier?: Earlier,
  ) {
    this.fields = fieldsOf(KINDS[kind].options);
    this.isCohort = this.fields.some(({ name }) => name === 'lesions');
    this.sources = earlier?.sources ?? [];
    this.values = { ...earlier?.options };
    if (earlier) void this.readCohort();
  }

  field(name: string): Field {
    return this.fields.find((field) => field.name === name) as Field;
  }

  /** A file replaces an earlier one of its name, and a newly dropped table the one in use. */
  async add(dropped: Dropped[] | Promise<Dropped[]>, chosen: Record<string, unknown> = {}): Promise<void> {
    try {
      const added = await sourcesOf(await dropped);
      const names = added.map(({ name }) => name);
      this.sources = [...this.sources.filter(({ name }) => !names.includes(name)), ...added];
      const { scores } = guessFiles(this.fields, names, chosen);
      if (scores && scores !== this.values.scores) this.forgetColumns();
      Object.assign(this.values, scores ? { scores } : {}, chosen);
      Object.assign(this.values, guessFiles(this.fields, names, this.values));
      this.sent = undefined;
      await this.readCohort();
    } catch (error) {
      this.unreadable = session.explain(error);
    }
  }

  clear(): void {
    [this.sources, this.values, this.table, this.unreadable] = [[], {}, undefined, []];
  }

  set(name: string, value: unknown): void {
    this.values[name] = value;
    if (name === 'scores') this.forgetColumns();
    if (this.field(name).file) void this.readCohort();
  }

  private forgetColumns(): void {
    for (const name of ['score', 'covariates', 'categorical', 'where', 'idColumn', 'blocks'])
      this.values[name] = undefined;
  }

  private async readCohort(): Promise<void> {
    const reading = ++this.reading;
    const scores = this.values.scores as string | undefined;
    const readable = withoutForeign(this.images ?? []);
    const lone = readable.length === 1 ? this.sources.find(({ name }) => name === readable[0]) : undefined;
    try {
      const table = this.isCohort && scores ? await readTable(filesOf(this.sources), scores) : undefined;
      const volumes = !table || !lone ? 1 : this.earlier ? table.rows.length : await volumesOf(lone);
      if (reading !== this.reading) return;
      [this.table, this.volumes, this.unreadable] = [table, volumes, []];
      if (table && markedCovariates(table).length) this.values.covariates ??= markedCovariates(table);
      if (this.preview?.numeric.length === 1) this.values.score ??= this.preview.numeric;
    } catch (error) {
      if (reading === this.reading) [this.table, this.unreadable] = [undefined, session.explain(error)];
    }
  }

  /** Uploads what has not been uploaded, starts the job, and gives its id. */
  async start(report: (transfer: Transfer) => void, signal: AbortSignal): Promise<string> {
    const { options } = parseRequest(this.kind, $state.snapshot(this.values));
    if (this.earlier) return session.client.start(this.earlier.dataset, this.kind, options);
    const given = this.fields.filter(({ file, name }) => file && options[name] !== undefined);
    const wanted = [
      ...given.flatMap(({ name }) => options[name] as string | string[]),
      ...(this.isCohort ? (this.images ?? []) : []),
    ];
    const what = JSON.stringify([session.key, wanted]);
    if (this.sent?.what !== what) this.sent = { what, ...(await upload(this.sources, wanted, report, signal)) };
    const { dataset, rename } = this.sent;
    for (const { name } of given) {
      const value = options[name] as string | string[];
      options[name] = Array.isArray(value) ? value.map(rename) : rename(value);
    }
    return session.client.start(dataset, this.kind, options);
  }
}
