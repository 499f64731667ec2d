import { decode } from 'fast-png';
import { describe, expect, it } from 'vitest';
import { runsOf } from '../../../core/cohort/runs.ts';
import { intensityAt } from '../../../core/example/brain.ts';
import { COOL, WARM } from '../../../core/report/colours.ts';
import { GlassBrain, STRONGER } from '../../../core/report/glass-brain.ts';
import { montage } from '../../../core/report/montage.ts';
import { portraitOf } from '../../../core/report/portraits.ts';
import { chooseSlices } from '../../../core/report/slices.ts';
import { surfaceFigure } from '../../../core/report/surface.ts';

/** One box of 3 mm voxels, stored in three ways. Each function gives the position in mm of a voxel's indices. */
const STORAGES = {
  'left to right': [[53, 65, 49], (i, j, k) => [3 * i - 78, 3 * j - 114, 3 * k - 57]],
  'right to left': [[53, 65, 49], (i, j, k) => [78 - 3 * i, 3 * j - 114, 3 * k - 57]],
  'as sagittal slices': [[65, 49, 53], (i, j, k) => [78 - 3 * k, 78 - 3 * i, 87 - 3 * j]],
};

function image(storage, valueAt) {
  const [shape, position] = STORAGES[storage];
  const [origin, steps] = [position(0, 0, 0), [position(1, 0, 0), position(0, 1, 0), position(0, 0, 1)]];
  const affine = origin.map((first, row) => [...steps.map((step) => step[row] - first), first]);
  const values = [];
  for (let k = 0; k < shape[2]; k++)
    for (let j = 0; j < shape[1]; j++) for (let i = 0; i < shape[0]; i++) values.push(valueAt(position(i, j, k)));
  return { grid: { shape, affine, space: 2 }, values };
}

function underlayOf(storage, valueAt = intensityAt) {
  const { grid, values } = image(storage, valueAt);
  return { grid, greys: Uint8Array.from(values) };
}

function mapOf(storage, valueAt) {
  const { grid, values } = image(storage, valueAt);
  const voxels = Uint32Array.from([...values.keys()].filter((voxel) => values[voxel]));
  return [{ grid, voxels }, Array.from(voxels, (voxel) => values[voxel])];
}

/** The middle of the coloured pixels, as shares of the picture's width and height, and their colours. */
function colouredIn(url) {
  const { width, height, data, palette } = decode(Buffer.from(url.split(',')[1], 'base64'));
  const pixels = [...data.keys()].filter((pixel) => palette[data[pixel]][0] !== palette[data[pixel]][2]);
  const middle = (of) => pixels.reduce((total, pixel) => total + of(pixel), 0) / pixels.length;
  const [x, y] = [middle((pixel) => (pixel % width) / width), middle((pixel) => pixel / width / height)];
  return { x, y, colours: [...new Set(pixels.map((pixel) => String(palette[data[pixel]])))].sort() };
}

/** Each panel by its label: the letter at the edge that the colour is nearer to, or '' where it has no colour. */
function panelsOf({ svg }) {
  const panel =
    /href="([^"]+)"\/>(?:<image[^>]*>)?\s*<text[^>]*>(.*?)<\/text><text[^>]*>(.*?)<\/text>\s*<text[^>]*>(.*?)</g;
  return Object.fromEntries(
    [...svg.matchAll(panel)].map(([, url, left, right, label]) => {
      const found = colouredIn(url);
      return [label, { ...found, edges: left + right, near: found.x < 0.5 ? left : found.x > 0.5 ? right : '' }];
    }),
  );
}

const nearest = (drawing) =>
  Object.fromEntries(Object.entries(panelsOf(drawing)).map(([label, { edges, near }]) => [label, `${edges}:${near}`]));

const RED = { categories: [{ colour: [255, 0, 0] }] };
const SIGNED = {
  symbol: 't',
  scales: [
    { stops: WARM, from: 1, to: 5 },
    { stops: COOL, from: -1, to: -5 },
  ],
};
const BRAIN = underlayOf('left to right');
/** A slab through the upper front of one hemisphere, from its medial to its lateral side. */
const frontal =
  (sign) =>
  ([x, y, z]) =>
    Number(sign * x >= 3 && y > 10 && y < 35 && z > 25 && intensityAt([x, y, z]) > 0);

describe.each(Object.keys(STORAGES))('a lesion stored %s', (storage) => {
  it.each([
    ['L', -1],
    ['R', 1],
  ])('is drawn on its own side, %s, in every rendering', (side, sign) => {
    const [region, values] = mapOf(storage, frontal(sign));
    const [left, right] = side === 'L' ? ['A', ''] : ['', 'A'];
    for (const compact of [false, true]) {
      const drawn = surfaceFigure('Lesion', BRAIN, region, values, RED, { compact });
      expect(nearest(drawn)).toEqual({
        'Left, lateral': `AP:${left}`,
        'Left, medial': `PA:${left}`,
        'From above': `LR:${side}`,
        'Right, medial': `AP:${right}`,
        'Right, lateral': `PA:${right}`,
      });
      for (const { y } of Object.values(panelsOf(drawn)).filter(({ near }) => near)) expect(y).toBeLessThan(0.4);
    }
    const slices = chooseSlices(region, BRAIN, () => true, values.length >> 1, 3);
    expect(new Set(Object.values(nearest(montage('Lesion', slices, region, values, RED))))).toEqual(
      new Set([`LR:${side}`, 'AP:A']),
    );
    const glass = new GlassBrain(region.grid);
    const layer = glass.layer(STRONGER);
    layer.addVoxels(region.voxels, 1);
    expect(Object.values(nearest(glass.on(BRAIN)('Lesion', layer, RED)))).toEqual(['AP:A', `LR:${side}`, `LR:${side}`]);
    expect(Math.sign(colouredIn(portraitOf(runsOf(region.voxels), region.grid, BRAIN).picture).x - 0.5)).toBe(sign);
  });
});

it('keeps the underlay’s sides however it is stored, and draws the same bytes each time', () => {
  // The back of the left hemisphere is missing, so a map there has no surface to lie on.
  const lopsided = ([x, y, z]) => (x < 0 && y < -60 ? 0 : intensityAt([x, y, z]));
  const map = mapOf('left to right', ([, y]) => Number(y < -70));
  const [first, ...others] = Object.keys(STORAGES).map((storage) =>
    surfaceFigure('Map', underlayOf(storage, lopsided), ...map, RED),
  );
  expect(Object.values(panelsOf(first)).map(({ near }) => near)).toEqual(['', '', 'R', 'P', 'P']);
  for (const other of others) expect(nearest(other)).toEqual(nearest(first));
  expect(surfaceFigure('Map', underlayOf('left to right', lopsided), ...map, RED).svg).toBe(first.svg);
});

describe('on a brain whose left side is flat, at x = −55', () => {
  const flat = underlayOf('left to right', ([x, y, z]) => (x < -55 ? 0 : intensityAt([x, y, z]) && 200));
  const layers = (byX) => mapOf('right to left', ([x, y, z]) => (Math.hypot(y + 18, z - 15) < 10 && byX[x]) || 0);
  const colours = (byX, colouring) =>
    panelsOf(surfaceFigure('Map', flat, ...layers(byX), colouring))['Left, lateral'].colours;

  it('takes the strongest value of either sign, up to the depth that the caption states', () => {
    expect(colours({ '-51': 1, '-45': 5 }, SIGNED)).toEqual([String(WARM[2])]);
    expect(colours({ '-51': 2, '-45': -5 }, SIGNED)).toEqual([String(COOL[2])]);
    expect(colours({ '-51': 1, '-39': 5 }, SIGNED)).toEqual([String(WARM[0])]);
    expect(surfaceFigure('Map', flat, ...layers({ '-51': 1, '-39': 5 }), SIGNED).caption).toBe(
      'Map. The colour is that of the strongest value up to 12 mm beneath the surface, along the line of sight. Of the coloured voxels, 50% lie elsewhere and do not show.',
    );
  });

  it('takes the smallest p, and a full colour before a tint', () => {
    const ofP = { symbol: 'p', scales: [{ stops: WARM, from: 0.05, to: 0.001 }] };
    expect(colours({ '-51': 0.05, '-45': 0.001 }, ofP)).toEqual([String(WARM[2])]);
    const categories = [{ colour: [0, 0, 255], tint: true }, { colour: [255, 0, 0] }];
    expect(colours({ '-51': 1, '-45': 2 }, { categories })).toEqual(['255,0,0']);
  });

  it('draws no figure of a map that lies too deep', () => {
    expect(surfaceFigure('Map', flat, ...layers({ '-33': 5 }), SIGNED)).toBeUndefined();
  });
});

it.each([
  ['no underlay', () => [undefined]],
  ['an underlay without an orientation', () => [{ ...BRAIN, grid: { ...BRAIN.grid, space: 0 } }]],
  ['a map without an orientation', () => [BRAIN, 0]],
  ['a slab of the brain', () => [underlayOf('left to right', (at) => (at[2] > 30 ? intensityAt(at) : 0))]],
  ['a whole head', () => [underlayOf('left to right', (at) => intensityAt(at) || 150)]],
  ['an empty underlay', () => [underlayOf('left to right', () => 0)]],
])('draws no surface with %s', (_, inputs) => {
  const [underlay, space = 2] = inputs();
  const [{ grid, voxels }, values] = mapOf('left to right', frontal(-1));
  expect(surfaceFigure('Map', underlay, { grid: { ...grid, space }, voxels }, values, RED)).toBeUndefined();
});
