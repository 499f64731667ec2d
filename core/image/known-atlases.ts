// What must be known about two standard atlases beyond what their files say.
import { range } from '../arrays.ts';
import { sha256 } from '../files/digests.ts';
import type { Grid } from './grid.ts';
import { arterialInWords, jhu189InWords } from './spoken-abbreviations.ts';

export interface KnownAtlas {
  shortTitle: string;
  /** The SHA-256 of its voxels, one byte each, which stays the same when the file is unpacked or saved again. */
  sha256: string;
  /** By label: a name in the published list that gives the wrong side, and the right name. */
  corrections: Record<number, [wrong: string, right: string]>;
  /** These name clusters, but are not tested. */
  ventricles: number[];
  /** The labels that are tested when it is the extra atlas. Without this list, all are. */
  testedAsExtra?: number[];
  inWords(name: string): string | undefined;
}

const fromTo = (first: number, last: number): number[] => range(last - first + 1).map((step) => first + step);

/** The shape of both atlases. */
const SHAPE = [157, 189, 136];

const KNOWN: KnownAtlas[] = [
  {
    shortTitle: 'JHU-189',
    sha256: '0c43da69a34d9754c32d9dc1f0cfaa48cafa2cfd9be464dfbdcbaba3bc4ec64b',
    corrections: { 167: ['Mammillary_L', 'Mammillary_R'], 168: ['Mammillary_R', 'Mammillary_L'] },
    ventricles: fromTo(171, 181),
    // These are the brainstem, which AAL lacks.
    testedAsExtra: [...fromTo(91, 94), ...fromTo(97, 116)],
    inWords: jhu189InWords,
  },
  {
    shortTitle: 'the arterial atlas',
    sha256: 'bfb48cc1bda54e0ef855b7deca500b4517c55fdb0c518447cccf89430fd2bb76',
    corrections: { 10: ['MCAPL', 'MCAPR'], 12: ['MCATL', 'MCATR'], 14: ['MCAOL', 'MCAOR'], 16: ['MCAIL', 'MCAIR'] },
    ventricles: [31, 32],
    inWords: arterialInWords,
  },
];

export function knownAtlas({ shape }: Grid, values: ArrayLike<number>): KnownAtlas | undefined {
  if (String(shape) !== String(SHAPE)) return undefined;
  const digest = sha256(new Uint8Array(values));
  return KNOWN.find((atlas) => atlas.sha256 === digest);
}

/** A label file's names with the known mistakes corrected, and with long names in plain words. Other names stay. */
export function correctedLabels(
  { corrections, inWords }: KnownAtlas,
  labels: { names: Map<number, string>; longNames?: Record<string, string> },
): typeof labels {
  const names = new Map(
    [...labels.names].map(([label, name]) => [label, corrections[label]?.[0] === name ? corrections[label][1] : name]),
  );
  const plain = [...names.values()].flatMap((name) => (inWords(name) ? [[name, inWords(name)]] : []));
  return { names, longNames: { ...labels.longNames, ...Object.fromEntries(plain) } };
}
