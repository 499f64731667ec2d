import { factsOf, KINDS, parseRequest, type Kind } from '../../../core/analyses/kinds.ts';
import { sum } from '../../../core/arrays.ts';
import { findImages } from '../../../core/cohort/find-images.ts';
import { withoutForeign } from '../../../core/cohort/match.ts';
import { Problems, type Problem } from '../../../core/errors.ts';
import { collect } from '../../../core/files/files.ts';
import { baseName, isImage, isPairHalf, isZip, stemOf, withoutImageEnding } from '../../../core/files/names.ts';
import { voxelCount } from '../../../core/image/grid.ts';
import {
  DEFAULT_EXTRA_ATLAS,
  DEFAULT_TEMPLATES,
  inStandardSpace,
  rolesWithDefaults,
  takesExtraAtlasByDefault,
  type TemplateRole,
} from '../../../core/image/templates.ts';
import { sidesAreKnown } from '../../../core/image/space.ts';
import { isLesionSide } from '../../../core/sample/lesion-columns.ts';
import { fieldsOf, type Field } from '../../../core/job/options.ts';
import { LIMITS } from '../../../core/limits.ts';
import { markedCovariates, pair, type SampleOptions } from '../../../core/sample/sample.ts';
import { readTable, type Table } from '../../../core/table/table.ts';
import { shelf, type Shelved } from '../anatomy/shelf.svelte.ts';
import type { Workload } from '../hosts/estimate.ts';
import { PAGES, type KindPage } from '../kinds.ts';
import { session, type Host } from '../session.svelte.ts';
import { labelOf } from '../wording.ts';
import { guessFiles, labelsFor, templateRoleOf, withoutSubjects } from './guess.ts';
import { filesOf, sourcesNamed, sourcesOf, type Dropped, type Source } from './intake.ts';
import { Lesions } from './lesions.svelte.ts';
import { previewOf, type Preview } from './preview.ts';
import { furtherFaults } from './table-faults.ts';

/** An earlier job's files, which are stored already, and its options. */
export interface Earlier {
  kind: Kind;
  host: Host;
  dataset: string;
  sources: Source[];
  options: Record<string, unknown>;
}

const REGION_FILES = ['atlas', 'tracts', 'features'];
/** A stored image is downloaded to read its header only if it is smaller than this. */
const SMALL_IMAGE_BYTES = 20e6;

/** A model that is too large is not read here. The analysis reports it. */
const isModelOfBundles = async (model?: Source): Promise<boolean> =>
  model !== undefined &&
  model.size <= LIMITS.modelBytes &&
  /"kind":\s*"disconnection-model"/.test(new TextDecoder().decode(await collect(model.open())));

const folderOf = (name: string): string => name.slice(0, -baseName(name).length);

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
  /** False if the first image shows that left and right cannot be told apart. */
  private sidesKnown: boolean = $state(true);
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
    const { mask, underlay, atlas, extraAtlas, tracts } = this.values;
    const problems = new Problems();
    const ofTracts = tracts ? problems.attempt(() => findImages('tracts', this.names, tracts as string[], [])) : [];
    const taken = [mask, underlay, atlas, extraAtlas, ...(ofTracts ?? []), ...this.names.filter(templateRoleOf)] as (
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

  /** The images that match a row of the table; undefined without a table, or if the two cannot be paired. */
  pairedImages: string[] | undefined = $derived.by(() => {
    const { table, images, values } = this;
    if (!table || !images?.length) return undefined;
    const options = this.page.testsEffect
      ? { ...values, score: [values.effect ?? []].flat(), blocks: values.paired ?? values.blocks }
      : values;
    const pairing = new Problems().attempt(() => pair(table, images, this.volumes, options as SampleOptions));
    return pairing?.subjects.map(({ image }) => image);
  });

  /** The files that could serve as an atlas, a mask and the like: all but the subjects' own images. */
  otherFiles: string[] = $derived(withoutSubjects(this.names, this.images, this.pairedImages));

  /** As text, so that the images are read again only when the rule itself changes. */
  private lesionRule: string = $derived(
    JSON.stringify({ labels: this.values.labels, lesionThreshold: this.values.lesionThreshold }),
  );
  lesions: Lesions = $derived(new Lesions(JSON.parse(this.lesionRule)));

  /** The lesion images that the job will read. */
  lesionSources: Source[] = $derived.by(() => {
    const analysed = this.preview?.samples.flatMap(({ subjects }) => subjects.map(({ image }) => image));
    const all = this.imageOption === 'lesions' ? withoutForeign(this.pairedImages ?? this.images ?? []) : [];
    return sourcesNamed(this.sources, this.asksScore ? (analysed ?? []) : all);
  });

  imageFaults: { name: string; message: string }[] = $derived.by(() =>
    this.lesions.faultsOf(this.lesionSources, this.asksScore),
  );

  /** Everything that is known to be wrong with the files. */
  faults: string[] = $derived.by(() => {
    const { table, images, values } = this;
    const first = this.preview?.problems ?? [];
    const hasScore = Boolean(values.score ?? values.compare);
    const further =
      first.length && hasScore && table && images?.length
        ? furtherFaults(table, images, this.volumes, values as SampleOptions)
        : [];
    const all = [...this.unreadable, ...this.imageFaults.map(({ message }) => message), ...first, ...further];
    return all.filter((message, i) => all.indexOf(message) === i);
  });

  /** The values that the analysis would refuse. A value that is still missing is not among them. */
  optionFaults: Problem[] = $derived.by(() => {
    const problems = new Problems();
    problems.attempt(() => parseRequest(this.kind, $state.snapshot(this.values)));
    return problems.list.filter(({ field = '' }) => this.values[field] !== undefined);
  });

  /** What the lesions themselves give, to be chosen like a column of the table. */
  lesionColumns: string[] = $derived(
    this.sidesKnown && !this.imageless && isLesionSide('side', this.table) ? ['side'] : [],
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
    if (this.optionFaults.length) return `Correct “${labelOf(this.optionFaults[0].field as string)}” first.`;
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
    if (!earlier) return;
    // A template that the earlier job could have had, and did not, was not wanted.
    this.chosen = [
      ...Object.keys(earlier.options),
      ...(earlier.kind === kind ? this.wantedRoles : rolesWithDefaults(earlier.kind)),
    ];
    void Promise.all([this.readCohort(), shelf.ready]).then(() => this.fillTemplates());
  }

  field(name: string): Field {
    return this.fields.find((field) => field.name === name) as Field;
  }

  /**
   * A new file replaces one of the same name, and an unusable image of the same name in any folder. A new table takes
   * over from the one in use, and the user's own template from a standard one.
   */
  async add(dropped: Dropped[] | Promise<Dropped[]>, chosen: Record<string, unknown> = {}): Promise<void> {
    try {
      const added = await sourcesOf((await dropped).map((file) => this.inPlaceOfUnusable(file)));
      const names = added.map(({ name }) => name);
      this.sources = [...this.sources.filter(({ name }) => !names.includes(name)), ...added];
      this.chosen.push(...Object.keys(chosen));
      this.giveRoles(names, chosen);
      await Promise.all([this.readCohort(), shelf.ready]);
      this.fillTemplates();
      for (const role of ['underlay', 'atlas'])
        if (this.names.includes(this.values[role] as string))
          await shelf.remember(this.values[role] as string, this.sources);
    } catch (error) {
      this.unreadable = session.explain(error);
    }
  }

  /** Puts the new file into the folder of the old one, and gives it the old one's options. Both halves of a pair go. */
  async replace(old: string, files: Dropped[]): Promise<void> {
    const moved = files.map(({ name, file }) => ({ name: folderOf(old) + name, file }));
    // A zip's files have other names than the zip.
    this.takeOut(old, isZip(moved[0].name) ? undefined : moved[0].name);
    await this.add(moved);
  }

  async remove(name: string): Promise<void> {
    this.takeOut(name);
    if (this.sources.length === 0 && !this.earlier) return this.clear();
    await this.readCohort();
    this.fillTemplates();
  }

  private inPlaceOfUnusable({ name, file }: Dropped): Dropped {
    const namesakes = this.imageFaults.filter(
      (fault) => withoutImageEnding(baseName(fault.name)) === withoutImageEnding(name),
    );
    if (namesakes.length !== 1 || !isImage(name) || isPairHalf(name)) return { name, file };
    const [old, moved] = [namesakes[0].name, folderOf(namesakes[0].name) + name];
    this.takeOut(old, moved);
    return { name: moved, file };
  }

  /** Drops a file. The options that name it get its `successor`, or lose it. */
  private takeOut(old: string, successor?: string): void {
    const isOld = (name: unknown): boolean => stemOf(String(name)) === stemOf(old);
    this.sources = this.sources.filter(({ name }) => !isOld(name));
    for (const { name, list } of this.fields.filter(({ file }) => file)) {
      const named = [this.values[name] ?? []].flat();
      if (!named.some(isOld)) continue;
      const kept = named.flatMap((own) => (isOld(own) ? (successor ?? []) : own));
      this.assign(name, list && kept.length ? kept : kept[0]);
    }
  }

  /** The files that these messages name. */
  filesNamedIn(messages: string[]): Source[] {
    const text = ` ${messages.join(' ')} `;
    return this.sources.filter(({ name }) => [':', ',', ' ', '. '].some((end) => text.includes(` ${name}${end}`)));
  }

  private giveRoles(names: string[], chosen: Record<string, unknown>): void {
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
    this.fillExtraAtlas();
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
    if (name === 'atlas' || name === 'extraAtlas')
      values[`${name}Labels`] =
        value && (shelf.withImage(value)?.sources[1]?.name ?? labelsFor(value as string, this.names));
    // The user's choices of columns hold for a corrected table. Those that the form made by itself are made again.
    if (name === this.tableOption)
      for (const option of ['score', 'covariates']) if (!this.chosen.includes(option)) values[option] = undefined;
  }

  private fillTemplates(): void {
    for (const role of this.standard ? this.wantedRoles : []) {
      const template = shelf.usual(role);
      if (template && !this.values[role] && !this.chosen.includes(role)) this.assign(role, template.sources[0].name);
    }
    this.fillExtraAtlas();
  }

  /** The default extra atlas comes and goes with the default atlas, unless the user has made a choice. */
  private fillExtraAtlas(): void {
    const { atlas, extraAtlas } = this.values;
    const isChosen =
      this.earlier?.options.atlas || this.chosen.includes('extraAtlas') || (extraAtlas && !shelf.withImage(extraAtlas));
    if (!this.field('extraAtlas') || (atlas && isChosen)) return;
    const isDefault = DEFAULT_TEMPLATES.atlas.includes(shelf.withImage(atlas)?.name ?? '');
    const wanted = isDefault && takesExtraAtlasByDefault(this.kind, this.values);
    this.assign('extraAtlas', wanted ? shelf.named(DEFAULT_EXTRA_ATLAS)?.sources[0].name : undefined);
  }

  private async readCohort(): Promise<void> {
    const reading = ++this.reading;
    const name = this.values[this.tableOption ?? ''] as string | undefined;
    const readable = withoutForeign(this.images ?? []);
    const source = this.sources.find((own) => own.name === (readable[0] ?? this.values.map));
    const first = source?.stored && source.size > SMALL_IMAGE_BYTES ? undefined : source?.name;
    try {
      const table = name ? await readTable(filesOf(this.sources), name) : undefined;
      // One unreadable image among many is reported with the other faults of the images.
      const header = !first
        ? undefined
        : await (await import('../anatomy/read.ts')).readHeader(filesOf(this.sources), first).catch((error) => {
            if (table && readable.length === 1 && !source?.stored) throw error;
          });
      const ofBundles = await isModelOfBundles(this.sources.find((source) => source.name === this.values.model));
      if (reading !== this.reading) return;
      this.modelOfBundles = ofBundles;
      const volumes = !table || readable.length !== 1 ? 1 : (header?.volumes ?? table.rows.length);
      [this.table, this.volumes, this.unreadable] = [table, volumes, []];
      this.voxels = header ? voxelCount(header.grid) : 0;
      this.sidesKnown = header === undefined || sidesAreKnown(header.grid);
      this.standard = header !== undefined && inStandardSpace(header.grid);
      if (this.asksScore && table && markedCovariates(table).length) this.values.covariates ??= markedCovariates(table);
      if (this.preview?.numeric.length === 1) this.values.score ??= this.preview.numeric;
    } catch (error) {
      if (reading === this.reading) [this.table, this.unreadable] = [undefined, session.explain(error)];
    }
  }
}
