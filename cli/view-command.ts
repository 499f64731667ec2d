import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { factsOf, KIND_NAMES, type Kind } from '../core/analyses/kinds.ts';
import { summarySchema } from '../core/api/summaries.ts';
import { InputError, optionError } from '../core/errors.ts';
import { sha256 } from '../core/files/digests.ts';
import { isSafeName } from '../core/files/names.ts';
import { readVolume, type Volume } from '../core/image/read.ts';
import { inStandardSpace } from '../core/image/templates.ts';
import { greysOf } from '../core/image/underlay.ts';
import { writeVolume } from '../core/image/write.ts';
import { SUMMARY_FILE, SUMMARY_FORMAT, type Summary } from '../core/job/summary.ts';
import { listSome, quote } from '../core/text.ts';
import { fileInside } from '../functions/local/inside.ts';
import { serveResult } from '../functions/local/result-server.ts';
import { heldTemplates } from '../functions/local/templates.ts';
import { defaultTemplate, filesOn, templateMeant } from './anatomy.ts';
import { wholeNumber } from './serve-command.ts';
import { interruption, print, tell } from './terminal.ts';

function summaryIn(folder: string): Summary {
  const refusal = (fault: string): InputError =>
    new InputError(
      `${folder} holds no result: its ${SUMMARY_FILE} ${fault}. Give the folder that --out named, or copy it again.`,
    );
  const path = fileInside(folder, SUMMARY_FILE);
  if (!path) throw refusal('is missing, or is a link out of the folder');
  let summary: Summary | null;
  try {
    summary = JSON.parse(readFileSync(path, 'utf8'));
  } catch {
    throw refusal('is damaged, and is not JSON');
  }
  if (summary && summary.format > SUMMARY_FORMAT)
    throw new InputError(`${folder} is from a later Voxelburst. Upgrade to view it.`);
  if (!summary || !KIND_NAMES.includes(summary.kind as Kind))
    throw refusal('is damaged, and names no kind of analysis');
  const [issue] = summarySchema(summary.kind as Kind).safeParse(summary).error?.issues ?? [];
  if (issue) throw refusal(`is damaged at ${quote(issue.path.join('.'))}`);
  return summary;
}

/** With its neighbours, among which may be the other half of a pair. */
function volumeAt(path: string): Promise<Volume> {
  const list = readdirSync(dirname(path)).map((name) => ({ name, path: join(dirname(path), name), size: 0 }));
  const sized = list.map((file) => (file.name === basename(path) ? { ...file, size: statSync(path).size } : file));
  return readVolume(filesOn(sized), basename(path));
}

/** A result records its inputs' names and checksums but not their folders, so the likely places are tried. */
function ownUnderlay(folder: string, { options, inputs }: Summary): string | undefined {
  const input = inputs.find(({ name }) => name === options.underlay && isSafeName(name));
  if (!input) return undefined;
  return [input.name, join(folder, '..', input.name), ...heldTemplates().map(({ image }) => image)].find(
    (path) => statSync(path, { throwIfNoEntry: false })?.isFile() && sha256(readFileSync(path)) === input.sha256,
  );
}

async function underlayFor(folder: string, summary: Summary, given?: string): Promise<Uint8Array | undefined> {
  const listed = summary.files.map(({ name }) => name);
  const names = listed.filter((name) => fileInside(folder, name));
  const lacking = listed.filter((name) => !names.includes(name));
  if (lacking.length) tell(`Not shown, being missing or a link out of the folder: ${listSome(lacking.map(quote))}.`);
  const ghost = ['overlap', 'mask', 'layers'].flatMap((stem) =>
    names.filter((name) => basename(name) === `${stem}.nii.gz`),
  )[0];
  if (!ghost) return undefined;
  const plain = await volumeAt(join(folder, ghost));
  const usual = (): string | undefined =>
    ownUnderlay(folder, summary) ??
    (inStandardSpace(plain.grid) && !factsOf(summary.kind as Kind).singlePatient
      ? defaultTemplate('underlay')?.image
      : undefined);
  const path = given === 'none' ? undefined : given ? (templateMeant('underlay', given)?.image ?? given) : usual();
  if (path && !existsSync(path)) throw optionError('underlay', `${path} does not exist. Check the path.`);
  if (!path && !given && summary.options.underlay)
    tell(`${summary.options.underlay} was not found. Give its path with --underlay.`);
  const { grid, values } = path ? await volumeAt(path) : plain;
  const greys = path ? greysOf(values) : greysOf(values).map((grey) => grey && 70 + grey / 2);
  return writeVolume(grid, greys, { description: 'Underlay' });
}

export async function view(folder: string, { port, underlay }: { port: string; underlay?: string }): Promise<void> {
  const stopped = once(interruption(), 'abort');
  const summary = summaryIn(folder);
  const server = await serveResult(
    folder,
    summary,
    await underlayFor(folder, summary, underlay),
    wholeNumber('port', port, 0, 65535),
  );
  print(`The result is at ${server.url}`);
  tell('Ctrl-C stops the viewer.');
  await stopped;
  server.close();
}
