import { crc32 } from '../files/platform.ts';
import { groupBy } from '../arrays.ts';
import { millilitres, type Grid } from '../image/grid.ts';
import { sidesAreKnown, whyNotStandard } from '../image/space.ts';
import { listSome } from '../text.ts';
import { LARGEST_MILLILITRES } from './levels.ts';
import { leftShare, volumeOf, type Runs } from './runs.ts';

/** One line for each kind of warning, however many files share it. */
export function imageWarnings(images: { name: string; warnings: string[] }[]): string[] {
  const all = images.flatMap(({ name, warnings }) => warnings.map((warning) => ({ name, warning })));
  return [...groupBy(all, ({ warning }) => warning)].map(
    ([warning, group]) =>
      `${listSome(
        group.map(({ name }) => name),
        5,
      )}: ${warning}`,
  );
}

export function lesionWarnings(ids: string[], lesions: Runs[], grid: Grid): string[] {
  const warnings: string[] = [];
  const subjects = ids.map((id, i) => ({ id, runs: lesions[i] }));
  const names = (group: { id: string }[]): string => listSome(group.map(({ id }) => id));
  const empty = subjects.filter(({ runs }) => runs.length === 0);
  if (empty.length)
    warnings.push(`The lesion is empty for ${names(empty)}, who count as spared everywhere. Check the images.`);

  const huge = subjects.filter(({ runs }) => millilitres(grid, volumeOf(runs)) > LARGEST_MILLILITRES);
  if (huge.length)
    warnings.push(
      `The lesion of ${names(huge)} is larger than a hemisphere. Check that the mask is 1 inside the lesion, and not in the rest of the brain.`,
    );

  const drawn = subjects.filter(({ runs }) => runs.length > 0);
  for (const twins of groupBy(drawn, ({ runs }) => `${runs.length} ${runs[0]} ${crc32(runs)}`).values()) {
    if (twins.length > 1) warnings.push(`${names(twins)} have identical lesions. Check for a copied file.`);
  }

  if (whyNotStandard(grid)) return warnings;
  const shares = drawn.map(({ id, runs }) => ({ id, left: leftShare(runs, grid) }));
  const sides = { left: shares.filter(({ left }) => left > 0.8), right: shares.filter(({ left }) => left < 0.2) };
  for (const [side, other] of [
    ['left', 'right'],
    ['right', 'left'],
  ] as const) {
    const few = sides[side].length;
    if (few > 0 && few <= Math.max(1, 0.03 * drawn.length) && sides[other].length >= Math.max(4, 0.8 * drawn.length)) {
      const who = `Only ${names(sides[side])} ${few > 1 ? 'have' : 'has'} a lesion in`;
      warnings.push(
        sidesAreKnown(grid)
          ? `${who} the ${side} hemisphere; the others are in the ${other}. Check for a left-right flip. If the side is right and the two are to be pooled, use --mirror ${other}.`
          : `${who} one hemisphere; the others are in the opposite one. Check for a left-right flip.`,
      );
    }
  }
  return warnings;
}
