import { collect } from '../../../core/files/files.ts';
import { baseName, isPairHalf } from '../../../core/files/names.ts';
import {
  addressOf,
  DEFAULT_TEMPLATES,
  fetchTemplateFile,
  TEMPLATE_FOLDER,
  TEMPLATE_SOURCE,
  templateNamed,
  type Template,
  type TemplateIndex,
  type TemplateRole,
} from '../../../core/image/templates.ts';
import { siteUrl } from '../parts/site-url.ts';
import { hasStatus, session } from '../session.svelte.ts';
import { labelsFor, templateRoleOf } from '../setup/guess.ts';
import { sourceOf, type Source } from '../setup/intake.ts';
import { allKept, discard, keep, type Kept } from './kept.ts';

/** A template at hand. */
export interface Shelved {
  /** A standard template's name, or the file name of one that was dropped. */
  name: string;
  role: TemplateRole;
  /** The image, then any labels, named as they would be in a dataset. */
  sources: Source[];
}

const fromKept = ({ name, role, files }: Kept): Shelved => ({
  name,
  role,
  sources: files.map((file) => sourceOf(TEMPLATE_FOLDER + file.name, new Blob([file.bytes]))),
});

const fromSite = (name: string): Promise<Uint8Array> =>
  session.client.download({ url: siteUrl(`templates/${encodeURIComponent(name)}`) });

const onSite = (name: string): Source => ({
  name: TEMPLATE_FOLDER + name,
  size: 0,
  async *open() {
    yield await fromSite(name).catch((error) => {
      throw hasStatus(error, 404)
        ? new Error(`The template ${name} is no longer on this site. Reload the page.`)
        : error;
    });
  },
});

async function sha256(bytes: Uint8Array<ArrayBuffer>): Promise<string> {
  if (!crypto.subtle)
    throw new Error('A download can be checked only over https. Run "voxelburst templates get" on the server instead.');
  const digest = new Uint8Array(await crypto.subtle.digest('SHA-256', bytes));
  return Array.from(digest, (byte) => byte.toString(16).padStart(2, '0')).join('');
}

/** The templates of this site, and those that this browser keeps. */
class Shelf {
  all: Shelved[] = $state.raw([]);
  private source = TEMPLATE_SOURCE;
  readonly ready: Promise<void> = this.load();

  private async load(): Promise<void> {
    const asked = fromSite('index.json').then((bytes) => JSON.parse(new TextDecoder().decode(bytes)) as TemplateIndex);
    // A site that was deployed without templates has no index.
    const [index, kept] = await Promise.all([asked.catch(() => undefined), allKept()]);
    this.source = index?.source ?? TEMPLATE_SOURCE;
    for (const { name, image, labels } of index?.held ?? []) {
      const role = templateNamed(name)?.role;
      if (role) this.put({ name, role, sources: [image, ...(labels ? [labels] : [])].map(onSite) });
    }
    for (const template of kept) this.put(fromKept(template));
  }

  private put(template: Shelved): void {
    this.all = [template, ...this.all.filter(({ sources }) => sources[0].name !== template.sources[0].name)];
  }

  withImage(name: unknown): Shelved | undefined {
    return this.all.find(({ sources }) => sources[0].name === [name].flat()[0]);
  }

  named(name: string): Shelved | undefined {
    return this.all.find((template) => template.name === name);
  }

  /** The default for a role. A template that the user dropped comes before a standard one. */
  usual(role: TemplateRole): Shelved | undefined {
    const own = this.all.filter((template) => template.role === role);
    return (
      own.find(({ name }) => !templateNamed(name)) ??
      DEFAULT_TEMPLATES[role].flatMap((name) => own.filter((one) => one.name === name))[0]
    );
  }

  /** Downloads a standard template, unless it is at hand. */
  async get(name: string): Promise<Shelved> {
    await this.ready;
    const held = this.named(name);
    if (held) return held;
    const template = templateNamed(name) as Template;
    const { role, files } = template;
    const fetched = files.map(async (file) => ({
      name: file.name,
      bytes: await fetchTemplateFile(addressOf(template, file, this.source), file, sha256),
    }));
    return this.store({ name, role, files: await Promise.all(fetched) });
  }

  /** Keeps a dropped template for the next analysis, in place of the one before. A patient's own scan is never kept. */
  async remember(image: string, sources: Source[]): Promise<void> {
    const role = templateRoleOf(image);
    if (!role || isPairHalf(image)) return;
    const names = [
      image,
      labelsFor(
        image,
        sources.map(({ name }) => name),
      ),
    ];
    const files = names
      .flatMap((name) => sources.filter((source) => source.name === name))
      .map(async (source) => ({ name: baseName(source.name), bytes: await collect(source.open()) }));
    for (const { name } of this.all.filter((one) => one.role === role && !templateNamed(one.name)))
      await this.forget(name);
    await this.store({ name: baseName(image), role, files: await Promise.all(files) });
  }

  async forget(name: string): Promise<void> {
    this.all = this.all.filter((template) => template.name !== name);
    await discard(name);
  }

  private async store(kept: Kept): Promise<Shelved> {
    await keep(kept);
    this.put(fromKept(kept));
    return this.all[0];
  }
}

export const shelf = new Shelf();

export const titleOfShelved = ({ name }: Shelved): string => templateNamed(name)?.title ?? `${name}, remembered`;
