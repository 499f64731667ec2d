// Tells from a file's name whether it is a tractogram that can be read, a file of a TRX folder, or a tractogram in
// another format.
import { isBundleList, isLitter, isTractogram } from '../files/names.ts';

const TRX_PART = /(^|\/)(header\.json|positions\.3\.\w+|offsets\.\w+|groups\/.+\.[a-z]+\d+)$|\.trx\/groups\//i;
const TRX_POSITIONS = /(^|\/)positions\.3\.\w+$/;

const CONVERT = 'convert it to TCK in RAS millimetres';

/** The endings of tractograms that are not read, and the remedy for each. The first that fits is used. */
const OTHER_FORMATS: [RegExp, string][] = [
  [/\.(fib\.gz|fz)$/i, 'it holds fibre directions, so track it in DSI Studio, and save the streamlines as .tt.gz'],
  [
    /\.vtk(\.gz)?$/i,
    `${CONVERT}, for example with DIPY's dipy_convert_tractogram or, if it is binary, MRtrix's tckconvert`,
  ],
  [/\.(vtp|fib|dpy)(\.gz)?$/i, `${CONVERT}, for example with DIPY's dipy_convert_tractogram`],
  [/\.(bundles|bundlesdata|pdb|bfloat|bdouble|(niml\.)?tract|tko)(\.gz)?$/i, `${CONVERT}, or export it as TRK or TRX`],
  [/\.(tck|trk|trx|tt)\.(bz2|xz|zst|7z|rar|tar|tar\.gz|tgz)$/i, 'unpack it first'],
];

/** Among tractograms, an archive that is not opened may hold more of them. */
const ARCHIVE = /\.(zip|7z|rar|tgz|tar(\.(gz|bz2|xz|zst))?)$/i;

export const isTrxPart = (name: string): boolean => TRX_PART.test(name) && !isLitter(name);

export const isForeignTractogram = (name: string): boolean =>
  OTHER_FORMATS.some(([ending]) => ending.test(name)) && !isLitter(name);

export const isArchive = (name: string): boolean => ARCHIVE.test(name) && !isLitter(name);

/** Whether a file is a tractogram in any format, or belongs to one. */
export const belongsToTractogram = (name: string): boolean =>
  isTractogram(name) || isBundleList(name) || isTrxPart(name) || isForeignTractogram(name);

/** The folder that a file shows to be a TRX: one that ends in .trx, or that holds positions. */
export function trxFolderOf(name: string): string | undefined {
  if (!isTrxPart(name)) return undefined;
  if (TRX_POSITIONS.test(name)) return name.replace(TRX_POSITIONS, '') || undefined;
  return /^(.*\.trx)\/(header\.json|offsets\.\w+)$/i.exec(name)?.[1];
}

export const isTrxPositions = (name: string): boolean => TRX_POSITIONS.test(name) && !isLitter(name);

/** The name without its ending, by which a converted copy is recognised. */
export const withoutForeignEnding = (name: string): string =>
  name.replace(OTHER_FORMATS.find(([ending]) => ending.test(name))?.[0] ?? ARCHIVE, '');

/** What to do about a file that is not read. */
export const remedyFor = (name: string): string =>
  isTrxPositions(name)
    ? 'it is a part of a TRX, so give the folder that holds it'
    : (OTHER_FORMATS.find(([ending]) => ending.test(name))?.[1] ?? 'unpack it first');
