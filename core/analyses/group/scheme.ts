import { groupBy, range } from '../../arrays.ts';
import { optionError } from '../../errors.ts';
import { flippedUnits, levelsOf, permutedUnits, unlikeBlocks, type BlockTree } from '../../permute/block-tree.ts';
import { distinctShuffles, type Scheme } from '../../permute/rearrange.ts';
import { isConstant } from '../../stats/regression.ts';
import { listSome } from '../../text.ts';
import type { GroupOptions } from './options.ts';

/** Which images are exchangeable, and the options that specify it. */
export interface Blocking extends Pick<GroupOptions, 'wholeBlocks' | 'groups' | 'paired'> {
  /** Each image's block. */
  of?: number[];
  tree?: BlockTree;
}

type Moves = Omit<Scheme, 'seed' | 'exhaustive'>;
type Columns = ArrayLike<number>[];

/** With fewer distinct shuffles, no p can reach 0.05. */
const FEWEST_USEFUL = 20;

/** Numbers the distinct keys from 0. */
export function numbered(keys: unknown[]): number[] {
  const numbers = new Map([...new Set(keys)].map((key, number) => [key, number]));
  return keys.map((key) => numbers.get(key) as number);
}

/** Images with the same values in all `columns` form a class. Swapping two of them changes nothing. */
function movesOf(shuffle: Scheme['shuffle'], columns: Columns, { of, tree, wholeBlocks }: Blocking): Moves {
  const subjects = range(columns[0].length);
  const classes = numbered(subjects.map((s) => columns.map((values) => values[s].toPrecision(10)).join()));
  if (tree && shuffle === 'permute') return { shuffle, ...permutedUnits(tree, classes) };
  const units = tree ? flippedUnits(tree) : [...groupBy(subjects, (s) => (wholeBlocks ? of?.[s] : s)).values()];
  return {
    shuffle,
    units,
    blocks: units.map(([first]) => (wholeBlocks ? 0 : (of?.[first] ?? 0))),
    classes: numbered(units.map((members) => members.map((s) => classes[s]).join())),
  };
}

const sizesOf = ({ units }: Moves): number[] => [...new Set(units.map(({ length }) => length))];

/** The shuffles that a design allows. It throws if they cannot test the `effect`; `name` is for the message. */
export function schemeOf(
  shuffle: Scheme['shuffle'],
  design: Columns,
  effect: Columns,
  name: string,
  blocking: Blocking,
): Moves {
  const { of, tree, wholeBlocks, groups, paired } = blocking;
  if (wholeBlocks && tree)
    throw optionError('wholeBlocks', `${groups} is a tree, whose signs say which blocks move. Leave this out.`);
  if (wholeBlocks && !of)
    throw optionError('wholeBlocks', 'there are no blocks. Give them with --blocks, --paired or --groups.');
  const scheme = movesOf(shuffle, design, blocking);
  if (shuffle === 'flip') return scheme;
  const unlike = tree && unlikeBlocks(tree)?.map(({ subjects }) => listSome(subjects.map((s) => String(s + 1))));
  if (unlike)
    throw optionError(
      'groups',
      `in ${groups}, the block of images ${unlike[0]} is to trade places with that of ${unlike[1]}, but they differ in size or in their signs. Put unlike blocks on separate branches of a negative one.`,
    );
  if (!tree && sizesOf(scheme).length > 1)
    throw optionError(
      paired ? 'paired' : 'wholeBlocks',
      `${paired ? 'subjects' : 'blocks'} can trade places only if they are of one size, and these have ${listSome(sizesOf(scheme).map(String))} images. Use --shuffle flip.`,
    );
  if (distinctShuffles(movesOf(shuffle, effect, blocking)) > 1) return scheme;
  throw standstillError(effect, name, blocking);
}

function standstillError(effect: Columns, name: string, blocking: Blocking): Error {
  const { tree, wholeBlocks, groups, paired } = blocking;
  if (effect.every(isConstant))
    return optionError('shuffle', `${name} is the same for every image, so permuting moves nothing. Use flip.`);
  if (tree)
    return optionError(
      'groups',
      `no shuffle that ${groups} allows changes ${name}. Check its signs: a positive number lets the blocks within it trade places.`,
    );
  if (wholeBlocks)
    return optionError(
      'wholeBlocks',
      `${name} is the same in every block, so nothing can move. Leave this out, to permute within the blocks.`,
    );
  const whole = movesOf('permute', effect, { ...blocking, wholeBlocks: true });
  const asWholes = sizesOf(whole).length > 1 ? '--whole-blocks --shuffle flip' : '--whole-blocks';
  const enough =
    distinctShuffles({ ...whole, shuffle: sizesOf(whole).length > 1 ? 'flip' : 'permute' }) >= FEWEST_USEFUL;
  const remedies = [
    groups && `If ${groups} holds FEAT's variance groups, which are no blocks, leave --groups out.`,
    enough && `If the images of a block belong together, add ${asWholes}.`,
    !groups && !enough && 'Leave this out, or use blocks in which it varies.',
  ];
  return optionError(
    groups ? 'groups' : paired ? 'paired' : 'blocks',
    `${name} does not vary within any block, so nothing can move. ${remedies.filter(Boolean).join(' ')}`,
  );
}

/** The groupings of the images whose group means no shuffle changes, with the finest first. */
export function unmovedGroups(
  { shuffle, units }: Moves,
  images: number,
  { of, tree, wholeBlocks }: Blocking,
): number[][] {
  const groupsOf = (members: number[][]): number[] => {
    const groups = new Array<number>(images);
    members.forEach((own, group) => own.forEach((s) => (groups[s] = group)));
    return groups;
  };
  if (shuffle === 'flip') return tree || wholeBlocks ? [groupsOf(units)] : [];
  if (!tree) return [...(of ? [of] : []), groupsOf([range(images)])];
  return levelsOf(tree)
    .map((level) => groupsOf(level.map(({ subjects }) => subjects)))
    .reverse();
}
