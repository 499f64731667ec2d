import { factsOf, KINDS, type Kind } from '../../../core/analyses/kinds.ts';
import { sum } from '../../../core/arrays.ts';
import { findImages } from '../../../core/cohort/find-images.ts';
import { withoutForeign } from '../../../core/cohort/match.ts';
import { Problems } from '../../../core/errors.ts';
import { collect } from '../../../core/files/files.ts';
import { isZip } from '../../../core/files/names.ts';
import { voxelCount } from '../../../core/image/grid.ts';
import { inStandardSpace, rolesWithDefaults, type TemplateRole } from '../../../core/image/templates.ts';
import { fieldsOf, type Field } from '../../../core/job/options.ts';
import { LIMITS } from '../../../core/limits.ts';
import { markedCovariates, type SampleOptions } from '../../../core/sample/sample.ts';
import { readTable, type Table } from '../../../core/table/table.ts';
import { shelf, type Shelved } from '../anatomy/shelf.svelte.ts';
import type { Workload } from '../hosts/estimate.ts';
import { PAGES, type KindPage } from '../kinds.ts';
import { session, type Host } from '../session.svelte.ts';
import { guessFiles, labelsFor, templateRoleOf } from './guess.ts';
import { filesOf, sourcesOf, type Dropped, type Source } from './intake.ts';
import { previewOf, type Preview } from './preview.ts';

/** An earlier job's files, which are stored already, and its options. */
export interface Earlier {
  kind: Kind;
  host: Host;
  dataset: string;
  sources: Source[];
  options: Record<string, unknown>;
}

const REGION_FILES = ['atlas', 'tracts', 'features'];
const COLUMN_OPTIONS = [
  'score',
  'compare',
  'covariates',
  'categorical',
  'where',
  'idColumn',
  'blocks',
  'paired',
  'reference',
  'volumeColumn',
];

/** One that cannot be read is the analysis's to report. */
const isModelOfBundles = async (model?: Source): Promise<boolean> =>
  model !== undefined &&
  model.size <= LIMITS.modelBytes &&
  /"kind":\s*"disconnection-model"/.test(new TextDecoder().decode(await collect(model.open())));

/** An analysis that is being set up. */
export class Draft {
  readonly page: KindPage;
  readonly fields: Field[];
  readonly imageNoun: string;
  readonly regionSources: string[];
  /** The options that hold the subjects' images and their table, where the kind has subjects. */
  readonly imageOption?: string;
  readonly tableOption?: string;
  /** Whether the question is a score, and which end of it is worse. */
  readonly asksScore: boolean;
  title: string = $state('');
  sources: Source[] = $state.raw([]);
  values: Record<string, unknown> = $state({});
  table: Table | undefined = $state.raw();
  volumes: number = $state(1);
  /** Whether the images plainly lie in standard space. */
  standard: boolean = $state(false);
  /** In the first image's grid. */
  voxels: number = $state(0);
  /** Whether the model to predict from is one of bundles. */
  modelOfBundles: boolean = $state(false);
  /** What is wrong with the files themselves. */
  unreadable: string[] = $state([]);
  names: string[] = $derived(this.sources.map(({ name }) => name));

  /** With the templates that can be added to the upload. */
  allSources: Source[] = $derived.by(() => [
    ...this.sources,
    ...shelf.all.flatMap(({ sources }) => sources).filter(({ name }) => !this.names.includes(name)),
  ]);

  /** The subjects' images; undefined where the server has them in a zip. */
  images: string[] | undefined = $derived.by(() => {
    if (this.names.some(isZip)) return undefined;
    if (!this.imageOption) return [];
    const { mask, underlay, atlas, tracts } = this.values;
    const problems = new Problems();
    const ofTracts = tracts ? problems.attempt(() => findImages('tracts', this.names, tracts as string[], [])) : [];
    const taken = [mask, underlay, atlas, ...(ofTracts ?? []), ...this.names.filter(templateRoleOf)] as (
      string | undefined
    )[];
    return (
      problems.attempt(() =>
        findImages(
          this.imageOption as string,
          this.names,
          this.values[this.imageOption as string] as string[] | undefined,
          taken,
        ),
      ) ?? []
    );
  });

  /** Ready-made measures need no images. */
  imageless: boolean = $derived(Boolean(this.values.features) && this.images?.length === 0);

  preview: Preview | undefined = $derived.by(() =>
    this.asksScore && this.table && (this.images?.length !== 0 || this.imageless)
      ? previewOf(this.table, this.images, this.volumes, this.values as SampleOptions)
      : undefined,
  );

  needsTractogram: boolean = $derived.by(() => factsOf(this.kind).needsTractogram ?? this.modelOfBundles);

  /** The options that a standard template would fill. */
  wantedRoles: TemplateRole[] = $derived.by(() => [
    ...rolesWithDefaults(this.kind),
    ...(this.regionSources.length && !this.values.tracts && !this.values.features ? (['atlas'] as const) : []),
    ...(this.modelOfBundles ? (['streamlines'] as const) : []),
  ]);

  /** The request for a file that must still be added, if any. */
  missingFile: string | undefined = $derived.by(() => {
    const { values } = this;
    if (this.imageOption && this.images?.length === 0 && !this.imageless)
      return `Now add the ${this.imageNoun}s${this.field('features') ? ', or choose a table of measures' : ''}.`;
    if (this.asksScore && !values.scores) return 'Now add the table of scores: CSV, TSV or .xlsx.';
    return this.field('model') && !values.model
      ? 'Now add the model.json of a foci or disconnection analysis.'
      : undefined;
  });

  /** The request for a choice that must still be made, if any. */
  missingChoice: string | undefined = $derived.by(() => {
    const { values } = this;
    if (this.missingFile) return undefined;
    if (this.preview && !values.score && !values.compare) return 'Tick a score first.';
    if (this.needsTractogram && !values.streamlines) return 'Choose a tractogram first.';
    return this.regionSources.length && !this.regionSources.some((name) => values[name])
      ? 'Choose an atlas, tracts or a table of measures first.'
      : undefined;
  });

  /** What the time of the run depends on. */
  workload: Workload = $derived.by(() => ({
    kind: this.kind,
    options: Object.fromEntries(this.fields.map((field) => [field.name, this.values[field.name] ?? field.fallback])),
    images: Math.max(this.images?.length ?? 0, this.imageOption && !this.imageless ? this.volumes : 0),
    voxels: this.voxels,
    // A raw lesion packs to next to nothing.
    bytes: sum(
      this.sources.map(({ name, size }) =>
        this.imageOption === 'lesions' && /\.nii$/i.test(name) ? size / 200 : size,
      ),
    ),
  }));

  private reading = 0;
  /** The options that the user has chosen, even as none, and that no default may fill. */
  private chosen: string[] = [];

  constructor(
    readonly kind: Kind,
    readonly earlier?: Earlier,
  ) {
    this.page = PAGES[kind];
    this.imageNoun = this.page.testsEffect ? 'image' : 'lesion image';
    this.regionSources = this.page.regionSources ?? [];
    this.fields = fieldsOf(KINDS[kind].options);
    const among = (...names: string[]): string | undefined => names.find((name) => this.field(name));
    this.imageOption = among('lesions', 'images');
    this.tableOption = among('scores', 'table');
    this.asksScore = among('deficit') !== undefined;
    this.sources = earlier?.sources ?? [];
    this.values = { ...earlier?.options };
    if (earlier) void this.readCohort();
  }

  field(name: string): Field {
    return this.fields.find((field) => field.name === name) as Field;
  }

  /** A file replaces an earlier one of its name, a newly dropped table the one in use, and a template of the user's a standard one. */
  async add(dropped: Dropped[] | Promise<Dropped[]>, chosen: Record<string, unknown> = {}): Promise<void> {
    try {
      const [added] = await Promise.all([Promise.resolve(dropped).then(sourcesOf), shelf.ready]);
      const names = added.map(({ name }) => name);
      this.sources = [...this.sources.filter(({ name }) => !names.includes(name)), ...added];
      this.giveParts(names, chosen);
      await this.readCohort();
      this.fillTemplates();
      for (const role of ['underlay', 'atlas'])
        if (this.names.includes(this.values[role] as string))
          await shelf.remember(this.values[role] as string, this.sources);
    } catch (error) {
      this.unreadable = session.explain(error);
    }
  }

  private giveParts(names: string[], chosen: Record<string, unknown>): void {
    const guesses = { ...guessFiles(this.fields, names, chosen, this.tableOption), ...chosen };
    const isOwn = (name: string): boolean => Boolean(this.values[name]) && !shelf.withImage(this.values[name]);
    const rivalsOf = (name: string): string[] => (this.regionSources.includes(name) ? this.regionSources : [name]);
    const first = [this.tableOption ?? '', 'underlay', 'streamlines', ...REGION_FILES].filter(
      (name) => guesses[name] && guesses[name] !== this.values[name],
    );
    for (const name of first)
      if (name === this.tableOption || chosen[name] || !rivalsOf(name).some(isOwn)) this.assign(name, guesses[name]);
    Object.assign(this.values, chosen);
    for (const [name, guess] of Object.entries(guessFiles(this.fields, names, this.values, this.tableOption)))
      if (!REGION_FILES.includes(name) && name !== 'atlasLabels') this.values[name] = guess;
    const { atlas } = this.values;
    if (isOwn('atlas')) this.values.atlasLabels ??= labelsFor(atlas as string, this.names) ?? guesses.atlasLabels;
  }

  clear(): void {
    [this.sources, this.values, this.table, this.unreadable, this.chosen, this.title] = [[], {}, undefined, [], [], ''];
  }

  set(name: string, value: unknown): void {
    this.assign(name, value);
    this.chosen.push(name);
    if (this.field(name).file) void this.readCohort();
  }

  useTemplate({ role, sources }: Shelved): void {
    this.set(role, sources[0].name);
  }

  /** Sets an option, and those that follow from it. */
  private assign(name: string, value: unknown): void {
    const { values } = this;
    if (value && this.regionSources.includes(name))
      for (const other of [...this.regionSources, 'atlasLabels']) values[other] = undefined;
    values[name] = name === 'streamlines' && value ? [value].flat() : value;
    if (name === 'atlas')
      values.atlasLabels =
        value && (shelf.withImage(value)?.sources[1]?.name ?? labelsFor(value as string, this.names));
    if (name === this.tableOption)
      for (const option of [...COLUMN_OPTIONS, ...(this.page.testsEffect ? ['effect'] : [])])
        values[option] = undefined;
  }

  private fillTemplates(): void {
    for (const role of this.standard ? this.wantedRoles : []) {
      const template = shelf.usual(role);
      if (template && !this.values[role] && !this.chosen.includes(role)) this.assign(role, template.sources[0].name);
    }
  }

  private async readCohort(): Promise<void> {
    const reading = ++this.reading;
    const name = this.values[this.tableOption ?? ''] as string | undefined;
    const readable = withoutForeign(this.images ?? []);
    const first = this.earlier ? undefined : (readable[0] ?? (this.values.map as string | undefined));
    try {
      const table = name ? await readTable(filesOf(this.sources), name) : undefined;
      // One unreadable image among many is the gallery's to show.
      const header = !first
        ? undefined
        : await (await import('../anatomy/read.ts')).readHeader(filesOf(this.sources), first).catch((error) => {
            if (table && readable.length === 1) throw error;
          });
      const ofBundles = await isModelOfBundles(this.sources.find((source) => source.name === this.values.model));
      if (reading !== this.reading) return;
      this.modelOfBundles = ofBundles;
      const volumes = !table || readable.length !== 1 ? 1 : (header?.volumes ?? table.rows.length);
      [this.table, this.volumes, this.unreadable] = [table, volumes, []];
      this.voxels = header ? voxelCount(header.grid) : 0;
      this.standard = header !== undefined && inStandardSpace(header.grid);
      if (this.asksScore && table && markedCovariates(table).length) this.values.covariates ??= markedCovariates(table);
      if (this.preview?.numeric.length === 1) this.values.score ??= this.preview.numeric;
    } catch (error) {
      if (reading === this.reading) [this.table, this.unreadable] = [undefined, session.explain(error)];
    }
  }
}
