// Measured on the Colin27 brain (Holmes et al., 1998), as the wider of its two hemispheres, with a margin of 2 to 5 mm.
// Copyright (C) 1993-2009 Louis Collins, McConnell Brain Imaging Centre, Montreal Neurological Institute, McGill University.

/**
 * The brain in MNI space, seen from the side. Each character is a square of 4 mm, and says how far the brain reaches from
 * the midline there: a digit in base 36, in steps of 3 mm.
 */
const OUTLINE = [
  '.................555.............................',
  '..............5688999988877222...................',
  '............78aaabbbbbbbbaaa865..................',
  '...........6aabbcccccddddcbbba765................',
  '..........69bcddeffggfffffecccba885..............',
  '.........8accefffgghhhhhhggffeccca996............',
  '........8bcdeegghhiiiiiiihhhggffeddb975..........',
  '.......5abefghhiijjjjjjjjjiiihgggfedc975.........',
  '.......9befhhijkkkkkkkkkkkkkjiihhggfdc9964.......',
  '......8cdfghijkkllllllllllllkkjjiihgfeca96.......',
  '.....5adfghijkklllmmmmmmmmlllkkkjjihggecba7......',
  '.....9cefhijkkllmmmmnnnnnmmmllllkjjihgfedb96.....',
  '....8adfghijklmmmmnnnnnnnmmmmllllkkjiigfed996....',
  '....9cefhijjklmmnnnnoooonnnnnmmmllljjihhfec983...',
  '...6adfghijklmmmnnnoooooonnnnmmmmmlkkiihgfeb86...',
  '...8befgijjklmmnnnooooooooonnnnnmmmlkjihhgfdb96..',
  '..69ceggijkklmmnnooooooooooonnnnmmmllkiiihgeba8..',
  '..8aceghijkllmmnnooooooooooooonnmmmmlkkiihgfdb9..',
  '..acdeghijkllmnnnooooooooooooonnmmmmlkkjiigfeb9..',
  '.5aceegijjklmmnnooooooooooooooonmmmmllkkjihgeb97.',
  '.8bdefgijjklmnnnoopppppoooooooonmmmmllkkjihgfba7.',
  '.8bdefgijjklmnnnopppppppoooonnnnmmmmlllkjihgfca7.',
  '.8bdfggiijklmnooppppppppoooonnnnmmlllllkjihgfca7.',
  '.8bdfgghijklmnoopppppppppooonnnnmllllllkjihhfca6.',
  '.8bdfgghijklmnooppppppppppoonnnnmlkkkkkkjihhfc9..',
  '.7adfgghijklmnooppppppppppooonmmllkkkkkkiihgeb8..',
  '..acdfghijklmmnoppppppppppooonmmllkkjjjjiigfeb6..',
  '..8bceghijjkmmnoooopppppppooonmmlkkiiiiihgeeb65..',
  '...6bdfghijklmnnooooooooooooonmmlkjihfeeaaa755...',
  '...68cfhijkkklmmmmnnoooooonnnmmllkjhe99996554....',
  '....8cfhijkkkkkklllllmnnnnmmmmlllkih77763222.....',
  '....8cfhijkkkkkkkkjifflnnnmmlllkkjih...111.......',
  '.....bfghjjkkkkkkkjifdfkllllkkkjjjhg.............',
  '.....adfhhijkkkkkjjhec8ghkkkkkkjiihf.............',
  '......bfghijjjkkkjihea5ggiiijjjigf...............',
  '.......dfhiijjjjjihgd54dgiigggge.................',
  '.......adfhhiiiiihgec54..........................',
  '.........cfggggggfda443..........................',
  '...........deeeee83332...........................',
  '................33332............................',
];
const [SQUARE, STEP] = [4, 3];
/** The centre of the first square, which is at the top and the back. */
const [FIRST_Y, FIRST_Z] = [-112, 88];

const REACH = OUTLINE.map((row) => Array.from(row, (digit) => (digit === '.' ? -1 : STEP * parseInt(digit, 36))));

/**
 * Whether a point of a standard space, in mm, lies within the brain's outline. The ventricles and fissures count as
 * inside.
 */
export const isInBrain = (x: number, y: number, z: number): boolean =>
  Math.abs(x) <= (REACH[Math.round((FIRST_Z - z) / SQUARE)]?.[Math.round((y - FIRST_Y) / SQUARE)] ?? -1);
