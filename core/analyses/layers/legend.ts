import type { Rgb } from '../../report/colours.ts';
import { LAYER } from '../../stats/layers.ts';

export interface LegendEntry {
  layer: number;
  name: string;
  meaning: string;
  colour: Rgb | null;
  /** Drawn so that the anatomy shows through. */
  tint?: boolean;
}

/** The paper leaves "ruled out" uncoloured. Here it is tinted, so that missing data cannot be mistaken for it. */
export const LEGEND: LegendEntry[] = [
  {
    layer: LAYER.active,
    name: 'Active',
    colour: [225, 20, 20],
    meaning: 'Red: significant, and as large as activation is expected to be.',
  },
  {
    layer: LAYER.small,
    name: 'Significant but small',
    colour: [255, 140, 0],
    meaning: 'Orange: significant, but smaller than expected. Take care.',
  },
  {
    layer: LAYER.uncertain,
    name: 'Uncertain',
    colour: [255, 235, 60],
    meaning: 'Yellow: not significant, but activation cannot be ruled out. Take care.',
  },
  {
    layer: LAYER.inactive,
    name: 'Activation ruled out',
    colour: [40, 120, 255],
    tint: true,
    meaning: 'Blue tint: not significant, and too small to be the expected activation.',
  },
  {
    layer: LAYER.noData,
    name: 'No data',
    colour: null,
    meaning: 'No colour: nothing was measured here, so nothing is ruled out.',
  },
];

export const CAUTION =
  'This is research software, not a medical device. It must not be the basis of a clinical decision.';
