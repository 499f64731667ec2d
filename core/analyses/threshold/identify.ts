import { fileError, optionError } from '../../errors.ts';
import type { Files } from '../../files/files.ts';
import { subBricksOf, type SubBrick } from '../../image/afni.ts';
import { INTENT, type Header } from '../../image/header.ts';
import { readExtensions } from '../../image/read.ts';
import { listSome, plural, quote } from '../../text.ts';
import type { ThresholdOptions } from './options.ts';

export type Stat = NonNullable<ThresholdOptions['stat']>;

/** Which volume of a file is thresholded, and what it holds. */
export interface Identity {
  /** Counted from 0. */
  volume: number;
  stat: Stat;
  /** Two for an F. For a z or p map, those of the t behind it, if they are known. */
  df: number[];
}

export const SYMBOLS: Record<Stat, string> = { z: 'z', t: 't', p: 'p', '1-p': 'p', f: 'F', chi2: 'χ²' };
const DF_NEEDED: Partial<Record<Stat, number>> = { t: 1, f: 2, chi2: 1 };

type Declared = Partial<Omit<Identity, 'volume'>> & { label?: string };

function declaredBy({ intent, parameters, label }: SubBrick): Declared {
  const stat = (['t', 'z', 'p', 'f', 'chi2'] as const).find((one) => INTENT[one] === intent);
  const df = parameters.slice(0, stat ? (DF_NEEDED[stat] ?? 0) : 0);
  const usable = stat && df.length === DF_NEEDED[stat] && df.every((value) => value >= 1 && value <= 1e7);
  return { stat, df: usable ? df : undefined, label };
}

/** What the header says of the statistic: the NIfTI intent, completed from SPM's description. */
function declaredIn({ intent, intentParameters, description }: Header): Declared {
  const [, letter = '', numbers = ''] = /SPM\{([TF])_?\[([\d., ]+)\]\}/.exec(description) ?? [];
  const spm = declaredBy({
    intent: letter === 'T' ? INTENT.t : letter ? INTENT.f : 0,
    parameters: numbers.split(',').map(Number),
  });
  const own = declaredBy({ intent, parameters: intentParameters });
  return own.stat ? { stat: own.stat, df: own.df ?? (own.stat === spm.stat ? spm.df : undefined) } : spm;
}

/** The options take precedence, and the header supplies what they leave out. */
export async function identify(
  files: Files,
  header: Header,
  options: ThresholdOptions,
  warnings: string[],
): Promise<Identity> {
  const { map } = options;
  const bricks = subBricksOf(await readExtensions(files, map, header), header.volumes)?.map(declaredBy);
  const marked = bricks?.some(({ stat }) => stat) ? bricks : undefined;
  const volume = chooseVolume(header.volumes, marked, options);
  const declared = marked?.[volume] ?? declaredIn(header);
  const stat = options.stat ?? declared.stat;
  if (!stat)
    throw optionError(
      'stat',
      marked
        ? `volume ${volume + 1} of ${map} is not marked as a statistic. ${listOf(marked)}`
        : `the header of ${map} does not say that it holds z, t, p, 1-p, f or chi2. Say which.`,
    );
  if (declared.stat ? SYMBOLS[declared.stat] !== SYMBOLS[stat] : marked)
    warnings.push(
      `The header of ${map} says that ${marked ? `volume ${volume + 1}` : 'it'} holds ${declared.stat ? SYMBOLS[declared.stat] : 'no statistic'}, but it is read as ${SYMBOLS[stat]}, as --stat says.${marked ? ` ${listOf(marked)}` : ''}`,
    );
  const headerDf = declared.stat === stat ? declared.df : undefined;
  const df = options.df === undefined ? (headerDf ?? []) : [options.df].flat();
  const needed = DF_NEEDED[stat];
  if (needed ? df.length !== needed : df.length > 1) {
    const what = `${map} is ${stat === 'f' ? 'an' : 'a'} ${SYMBOLS[stat]} map`;
    const how =
      stat === 'f'
        ? "Give two, the effect's and the error's, such as 2,40"
        : df.length
          ? 'Give one number'
          : 'Give them';
    throw optionError(
      'df',
      df.length
        ? `${what}. ${how}.`
        : `${what}, and its header gives no degrees of freedom. ${how}; FEAT keeps them in stats/dof.`,
    );
  }
  if (headerDf?.some((value, i) => Math.abs(value - df[i]) > 0.5))
    warnings.push(
      `The header of ${map} gives ${headerDf.join(' and ')} degrees of freedom, but ${df.join(' and ')} are used, as --df says.`,
    );
  return { volume, stat, df };
}

function listOf(bricks: Declared[]): string {
  const statistics = bricks.flatMap(({ stat, df, label }, volume) =>
    stat
      ? `${volume + 1} for ${label ? `${quote(label)}, ` : ''}${SYMBOLS[stat]}${df ? `(${df.join(', ')})` : ''}`
      : [],
  );
  return `--volume counts from 1, where AFNI counts from 0: give ${listSome(statistics, 30)}.`;
}

function chooseVolume(
  volumes: number,
  bricks: Declared[] | undefined,
  { map, volume, stat }: ThresholdOptions,
): number {
  if (volume !== undefined && volume > volumes)
    throw optionError('volume', `${map} has only ${plural(volumes, 'volume')}.`);
  if (volume !== undefined || volumes === 1) return (volume ?? 1) - 1;
  if (!bricks)
    throw fileError(
      map,
      `it holds ${plural(volumes, 'volume')}, but one is needed here. Choose it with --volume, from 1.`,
    );
  const fitting = [...bricks.keys()].filter((k) => bricks[k].stat && (!stat || bricks[k].stat === stat));
  if (fitting.length === 1) return fitting[0];
  throw optionError(
    'volume',
    `${map} holds ${fitting.length ? 'several statistics' : `no ${stat} map`}. ${listOf(bricks)}`,
  );
}
