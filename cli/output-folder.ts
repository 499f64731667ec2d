import {
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  rmdirSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { SUMMARY_FILE, type Summary } from '../core/job/summary.ts';
import { optionError } from '../core/errors.ts';
import { sha256, type Digest } from '../core/files/digests.ts';
import { isSafeName } from '../core/files/names.ts';
import { listSome } from '../core/text.ts';
import { prepareFolder } from '../functions/local/folders.ts';
import { lockFolder, type Lock } from '../functions/local/lock.ts';

/** Holds an unfinished run, inside the output folder so that results move into place by renaming. */
export const WORK_FOLDER = '.voxelburst';

/** What moving a result into place involves. Once this is written the move can be finished by any later run. */
interface Move {
  format: 1;
  from: string;
  incoming: string[];
  outgoing: string[];
}

const readJson = <T>(path: string): T => JSON.parse(readFileSync(path, 'utf8')) as T;

function removeIfEmpty(folder: string): void {
  try {
    rmdirSync(folder);
  } catch {
    // It holds other files, and stays.
  }
}

/** The folder that results go to. They appear there whole, and no other file in it is touched. */
export class OutputFolder {
  readonly work: string;
  private readonly journal: string;

  private constructor(
    readonly path: string,
    private readonly isNew: boolean,
    readonly lock: Lock,
  ) {
    this.work = join(path, WORK_FOLDER);
    this.journal = join(this.work, 'move.json');
  }

  static async open(given: string): Promise<OutputFolder> {
    const [path, isNew] = [resolve(given), !existsSync(given)];
    await prepareFolder('out', given, path);
    await prepareFolder('out', given, join(path, WORK_FOLDER), 0o700);
    const lock = await lockFolder(join(path, WORK_FOLDER), (advice) =>
      optionError('out', `another run is writing to ${given}. Wait for it, or choose another folder. ${advice}`),
    );
    const folder = new OutputFolder(path, isNew, lock);
    // An earlier release did not sync the journal, so a power cut may have left it empty, before anything was moved.
    if (statSync(folder.journal, { throwIfNoEntry: false })?.size) folder.finishMove();
    return folder;
  }

  /** Moves a finished result, from a folder under `work`, in place of the one before. */
  publish(from: string, inputs: string[]): Summary {
    const summary = readJson<Summary>(join(this.work, from, SUMMARY_FILE));
    const earlier = this.earlierFiles();
    const holds = ({ name, sha256: digest }: Digest): boolean =>
      statSync(join(this.path, name), { throwIfNoEntry: false })?.isFile() === true &&
      sha256(readFileSync(join(this.path, name))) === digest;
    const inputPaths = new Set(inputs.map((path) => realpathSync.native(path)));
    const isInput = (name: string): boolean => inputPaths.has(realpathSync.native(join(this.path, name)));
    const incoming = [
      ...summary.files,
      { name: SUMMARY_FILE, sha256: sha256(readFileSync(join(this.work, from, SUMMARY_FILE))) },
    ];
    const ours = new Set(earlier ? [SUMMARY_FILE, ...earlier.map(({ name }) => name)] : []);
    const inTheWay = incoming.filter(
      (file) => existsSync(join(this.path, file.name)) && (!ours.has(file.name) || isInput(file.name)) && !holds(file),
    );
    if (inTheWay.length) {
      throw optionError(
        'out',
        `${this.path} holds ${listSome(inTheWay.map(({ name }) => name))}, which the result would replace, and which is an input or not from an earlier result. Move it and run the command again: the work is kept.`,
      );
    }
    const outgoing = (earlier ?? []).filter(
      (file) => !incoming.some(({ name }) => name === file.name) && holds(file) && !isInput(file.name),
    );
    for (const { name } of incoming) mkdirSync(dirname(join(this.path, name)), { recursive: true });
    const move: Move = {
      format: 1,
      from,
      incoming: incoming.map(({ name }) => name),
      outgoing: outgoing.map(({ name }) => name),
    };
    writeFileSync(`${this.journal}.part`, JSON.stringify(move), { flush: true });
    renameSync(`${this.journal}.part`, this.journal);
    this.finishMove();
    return summary;
  }

  private earlierFiles(): Digest[] | undefined {
    try {
      return readJson<Summary>(join(this.path, SUMMARY_FILE)).files.filter(({ name }) => isSafeName(name));
    } catch {
      return undefined;
    }
  }

  /** Synchronous, so that Ctrl-C cannot come between the renames. The summary goes first and comes last: where it is, its result is whole. */
  private finishMove(): void {
    const { from, incoming, outgoing } = readJson<Move>(this.journal);
    const waiting = incoming.filter((name) => existsSync(join(this.work, from, name)));
    if (waiting.length) for (const name of [SUMMARY_FILE, ...outgoing]) rmSync(join(this.path, name), { force: true });
    for (const name of waiting) renameSync(join(this.work, from, name), join(this.path, name));
    for (const name of outgoing) if (name.includes('/')) removeIfEmpty(dirname(join(this.path, name)));
    rmSync(join(this.work, dirname(from)), { recursive: true, force: true });
    rmSync(this.journal);
  }

  /** With `keepWork`, the same command can go on from here. */
  async close(keepWork: boolean): Promise<void> {
    await this.lock.release();
    if (this.lock.lost.aborted) return;
    if (keepWork) removeIfEmpty(this.work);
    else rmSync(this.work, { recursive: true, force: true });
    if (this.isNew) removeIfEmpty(this.path);
  }
}
