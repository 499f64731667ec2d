import { decodeEntities } from '../text.ts';

export interface SubBrick {
  label?: string;
  /** NIfTI's intent code, which AFNI shares; 0 for what is no statistic. */
  intent: number;
  parameters: number[];
}

/** By intent code. */
const SYMBOLS = ['none', '', 'correl', 'ttest', 'ftest', 'zscore', 'chisq'];

/** What AFNI's header extension says of each volume; undefined where there is none. */
export function subBricksOf(extensions: Uint8Array, volumes: number): SubBrick[] | undefined {
  const elements = new TextDecoder().decode(extensions).split('<AFNI_atr').slice(1);
  if (elements.length === 0) return undefined;
  const body = (name: string): string =>
    elements.flatMap(
      (element) => new RegExp(`^[^>]*atr_name\\s*=\\s*["']${name}["'][^>]*>([^<]*)`).exec(element)?.[1] ?? [],
    )[0] ?? '';
  // A long text is stored in several quoted pieces.
  const text = (name: string): string =>
    decodeEntities([...body(name).matchAll(/"([^"]*)"/g)].map(([, piece]) => piece).join(''));
  const [labels, symbols] = [text('BRICK_LABS').split('~'), text('BRICK_STATSYM').split(';')];
  const bricks = Array.from({ length: volumes }, (_, volume): SubBrick => {
    const [, symbol = '', parameters = ''] = /^\s*(\w+)\(([^)]*)\)/.exec(symbols[volume] ?? '') ?? [];
    const intent = symbol ? Math.max(0, SYMBOLS.indexOf(symbol.toLowerCase())) : 0;
    return { label: labels[volume] || undefined, intent, parameters: parameters.split(',').map(Number) };
  });
  // The older form lists, for each statistic, its volume, its code, its number of parameters, and the parameters.
  const numbers = body('BRICK_STATAUX').trim().split(/\s+/).map(Number);
  for (let at = 0; numbers[at + 2] >= 0; at += 3 + Math.floor(numbers[at + 2])) {
    const brick = bricks[numbers[at]];
    if (brick && !brick.intent)
      [brick.intent, brick.parameters] = [numbers[at + 1], numbers.slice(at + 3, at + 3 + numbers[at + 2])];
  }
  return bricks;
}
