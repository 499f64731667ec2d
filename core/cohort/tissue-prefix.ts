import { commonest } from '../arrays.ts';
import { baseName, withoutEndings } from '../files/names.ts';

// SPM and CAT12 put a tissue's number before a name, where it runs into a numeric id: mwp12 is subject 2.

/**
 * The prefix of a modulated, warped and perhaps smoothed image, such as mwp1, smwc1 or s8m0wrp2. It cannot be a
 * subject's name.
 */
const CERTAIN = /^(s\d*_?)*m0?wr?[pc][1-7](?=.)/;
/** Prefixes such as c1, wp1, u_rc1, or s8 for smoothing. These are ambiguous, since c12 may also be control 12. */
const POSSIBLE = /^((u_)?(s\d*)?w?r?[pc][1-6]|s[468])(?=.)/;

const stemOf = (image: string): string => withoutEndings(baseName(image));

export const hasTissuePrefix = (image: string): boolean => CERTAIN.test(stemOf(image));

export function withoutTissuePrefix(image: string): string {
  const [prefix = ''] = CERTAIN.exec(stemOf(image)) ?? POSSIBLE.exec(stemOf(image)) ?? [];
  return image.slice(0, image.length - baseName(image).length) + baseName(image).slice(prefix.length);
}

/** Whether most images start with the same letters, and all of those could have a tissue prefix. */
export function mayShareTissuePrefix(images: string[]): boolean {
  const alike = commonest(images.map(stemOf), (stem) => /^\D*/.exec(stem)?.[0]);
  return 2 * alike.length > images.length && alike.every((stem) => POSSIBLE.test(stem));
}
