import { describe, expect, it } from 'vitest';
import { regionFinder } from '../../../core/image/atlas-runs.ts';
import { positionOf } from '../../../core/image/grid.ts';
import { addressOf, TEMPLATE_SOURCE, templateNamed } from '../../../core/image/templates.ts';
import { readAtlas, readWholeAtlas } from '../../../core/job/atlas.ts';
import { readDisplay } from '../../../core/job/display.ts';
import { atlasDamage } from '../../../core/measures/atlas-damage.ts';
import { namerOf } from '../../../core/report/namer.ts';
import { times } from '../../support/cohort.ts';
import { filesOf } from '../../support/memory.ts';
import { has } from '../../support/needs.ts';
import { nifti } from '../../support/nifti.ts';
import { published } from '../../support/templates.ts';

const namesOf = (template) => templateNamed(template).files.map(({ name }) => name);
const standard = (...templates) =>
  filesOf(Object.fromEntries(templates.flatMap(namesOf).map((name) => [name, published(name)])), 1 << 20);
const plainOf = ({ longNames }) => namerOf({ options: {}, longNames }).plain;

describe.runIf(has('shared'))('the standard atlases', () => {
  // The landmarks are textbook MNI coordinates.
  it.each([
    [
      'jhu189',
      189,
      178,
      { 'left putamen': [-25, 3, 2], 'right thalamus': [12, -18, 7], 'left red nucleus': [-4, -19, -7] },
    ],
    [
      'arterial',
      32,
      30,
      {
        'left basilar artery territory': [-6, -26, -32],
        'right middle cerebral artery territory (insular part)': [39, 2, 0],
      },
    ],
    ['schaefer100', 100, 100, { 'left visual network': [-8, -90, 0], 'right somatomotor network': [40, -22, 58] }],
  ])('%s has a distinct plain name, on the right side, for every region', async (name, all, tested, landmarks) => {
    const atlas = await readWholeAtlas(standard(name), ...namesOf(name));
    const plain = plainOf(atlas);
    const names = Object.values(atlas.runs.names);
    expect(atlas.warnings).toEqual([]);
    expect([new Set(names).size, new Set(names.map(plain)).size]).toEqual([all, all]);
    expect(names.map(plain).filter((words) => !/^(left|right|third) [a-z][A-Za-z\d (),-]+$/.test(words))).toEqual([]);
    for (const [words, position] of Object.entries(landmarks))
      expect(plain(regionFinder(atlas.runs)(position))).toContain(words);

    const sumOfX = {};
    atlas.values.forEach(
      (label, voxel) => label && (sumOfX[label] = (sumOfX[label] ?? 0) + positionOf(atlas.grid, voxel)[0]),
    );
    const misplaced = Object.entries(atlas.runs.names).filter(([label, own]) =>
      plain(own).startsWith(sumOfX[label] < 0 ? 'right' : 'left'),
    );
    expect(misplaced).toEqual([]);

    const testable = Object.values((await readAtlas(standard(name), ...namesOf(name))).runs.names);
    expect(testable).toEqual(names.filter((own) => !plain(own).includes('ventricle')));
    expect(testable).toHaveLength(tested);
  });

  const [[atlas, atlasLabels], [extraAtlas, extraAtlasLabels]] = ['aal', 'jhu189'].map(namesOf);

  it('name the pons and the white matter from JHU-189, and leave every voxel of AAL its name', async () => {
    const files = standard('aal', 'jhu189');
    const alone = await readDisplay(files, { atlas, atlasLabels });
    const both = await readDisplay(files, { atlas, atlasLabels, extraAtlas, extraAtlasLabels });
    const plain = plainOf(both.atlas);
    const landmarks = [
      [-6, -22, -30],
      [21, -12, 10],
      [-25, 3, 2],
    ];
    expect(both.warnings).toEqual([]);
    expect(landmarks.map(regionFinder(alone.atlas.runs))).toEqual([undefined, undefined, 'Putamen_L']);
    expect(landmarks.map(regionFinder(both.atlas.runs)).map(plain)).toEqual([
      'left corticospinal tract (in the pons and medulla)',
      'right posterior limb of the internal capsule',
      'left putamen',
    ]);
    const names = Object.values(both.atlas.runs.names);
    expect(new Set(names.map(plain)).size).toBe(names.length);
    const [before, after] = [alone, both].map((display) => display.atlas.on(alone.atlas.runs.grid));
    const sampled = times(100_000, (step) => 71 * step).filter(before);
    expect(sampled.length).toBeGreaterThan(10_000);
    expect(sampled.filter((voxel) => after(voxel) !== before(voxel))).toEqual([]);
  });

  it("add only JHU-189's brainstem to the rows of AAL", async () => {
    const grid = {
      shape: [46, 55, 46],
      affine: [
        [4, 0, 0, -90],
        [0, 4, 0, -126],
        [0, 0, 4, -72],
      ],
      space: 4,
    };
    // The lesion is everything below z = -8 mm.
    const cohort = { grid, lesions: [Uint32Array.of(0, 46 * 55 * 16)] };
    const damage = (extra) => atlasDamage(standard('aal', 'jhu189'), atlas, atlasLabels, cohort, extra);
    const [alone, both] = [await damage(), await damage({ extraAtlas, extraAtlasLabels })];
    expect(both.slice(0, 116)).toEqual(alone);
    expect(both.slice(116).map(({ name }) => name)).toEqual(
      'RedNc Snigra CP Midbrain CST SCP MCP PCT ICP ML Pons Medulla'
        .split(' ')
        .flatMap((stem) => [`${stem}_L`, `${stem}_R`]),
    );
    expect(both.find(({ name }) => name === 'MCP_L').values).toEqual([1]);
  });
});

it("downloads JHU-189's names from their own address, unless there is a mirror", () => {
  const jhu189 = templateNamed('jhu189');
  const addresses = (source) => jhu189.files.map((file) => addressOf(jhu189, file, source));
  expect(addresses(TEMPLATE_SOURCE)).toEqual([
    expect.stringContaining('/MRIcron/'),
    expect.stringContaining('/NiiStat/'),
  ]);
  expect(addresses('http://127.0.0.1:1')).toEqual(['http://127.0.0.1:1', 'http://127.0.0.1:1']);
});

describe("a user's own atlases", () => {
  const row = (...values) =>
    nifti(
      [4, 2, 2],
      times(16, (voxel) => values[voxel % 4]),
    );
  const files = filesOf({
    'a.nii': row(1, 2, 0, 0),
    'a.txt': '1 Front\n2 Middle\n',
    'b.nii': row(0, 1, 1, 2),
    'b.txt': '1 Middle\n2 Back\n',
  });
  const options = { atlas: 'a.nii', atlasLabels: 'a.txt', extraAtlas: 'b.nii', extraAtlasLabels: 'b.txt' };

  it('keep their regions apart where they share a name, and are each measured whole', async () => {
    const { atlas } = await readDisplay(files, options);
    const { grid } = atlas.runs;
    expect([0, 1, 2, 3].map(atlas.on(grid))).toEqual(['Front', 'Middle', 'Middle of the extra atlas', 'Back']);
    const measures = await atlasDamage(files, 'a.nii', 'a.txt', { grid, lesions: [Uint32Array.of(1, 2)] }, options);
    expect(measures.map(({ name, values }) => [name, ...values])).toEqual([
      ['Front', 0],
      ['Middle', 1 / 4],
      ['Middle of the extra atlas', 1 / 8],
      ['Back', 0],
    ]);
  });

  it.each([
    [{ extraAtlas: 'b.nii' }, /Add --atlas/],
    [{ atlas: 'a.nii', extraAtlasLabels: 'b.txt' }, /Add --extra-atlas/],
  ])('are refused as %o', (given, message) => expect(readDisplay(files, given)).rejects.toThrow(message));

  const namesIn = async (image, list) =>
    (await readAtlas(filesOf({ 'a.nii': image, 'a.txt': list }), 'a.nii', 'a.txt')).runs.names;

  it('take a list without numbers that has a name for each of the values from 1', async () => {
    expect(await namesIn(row(2, 1, 0, 0), 'Front lobe\r\nBack\r\n')).toEqual({ 1: 'Front lobe', 2: 'Back' });
  });

  it.each([
    ['too long', row(1, 2, 0, 0), 'Front\nMiddle\nBack\n'],
    ['for values with a gap', row(1, 3, 0, 0), 'Front\nBack\n'],
    ['headed by the background', row(1, 2, 0, 0), 'Background\nFront\n'],
  ])('refuse such a list that is %s', (_, image, list) =>
    expect(namesIn(image, list)).rejects.toThrow(/no column holds the atlas values/),
  );
});
