import { expect, it } from 'vitest';
import { otherColumns } from '../../../core/analyses/regions/tables.ts';
import { pairWithoutImages } from '../../../core/cohort/match.ts';
import { withLesionColumns } from '../../../core/sample/lesion-columns.ts';
import { samplesOf, subsetOf } from '../../../core/sample/sample.ts';
import { readTable } from '../../../core/table/table.ts';
import { filesOf } from '../../support/memory.ts';

const TABLE = `id,y,sex,age,arm,site,same
a,1,M,50,2,Leeds,1
b,2,f,,1,York,1
c,3,,70,1,Hull,1
d,4,F,65,2,York,1
e,,X,40,3,York,2
`;
const table = await readTable(filesOf({ t: TABLE }), 't');
const sampleOf = (options) =>
  samplesOf(
    table,
    () => pairWithoutImages(table),
    { score: ['y'], ...options },
    () => {},
  )[0];

it.each([
  ['sex', { values: [0, 1, NaN, 1], levels: ['M', 'f'] }],
  ['arm', { values: [1, 0, 0, 1], levels: ['1', '2'] }],
  ['age', { values: [50, NaN, 70, 65] }],
])('reads the moderator %s, and keeps the subjects who lack it', (name, expected) => {
  const sample = sampleOf({ moderator: name });
  expect(sample.subjects.map(({ id }) => id)).toEqual(['a', 'b', 'c', 'd']);
  expect(sample.moderator).toEqual({ name, ...expected });
  expect(subsetOf(sample, [3, 0]).moderator.values).toEqual([expected.values[3], expected.values[0]]);
});

it('lets a covariate be the moderator', () => {
  const { moderator, covariates } = sampleOf({ moderator: 'age', covariates: ['age'] });
  expect([moderator.values, covariates[0].values]).toEqual([
    [50, 70, 65],
    [50, 70, 65],
  ]);
});

it.each([
  ['site', /--moderator: "site" has 3 levels/],
  ['same', /--moderator: "same" is "1" in every subject/],
  ['y', /--moderator: "y" is the score itself/],
  ['absent', /--moderator: t has no column "absent"/],
])('refuses the moderator %s', (moderator, message) => {
  expect(() => sampleOf({ moderator })).toThrow(message);
});

it('keeps the moderator out of ready-made features', () => {
  expect(otherColumns(table, { score: ['y'], moderator: 'age' })).toEqual([1, 3]);
});

it('takes the side of the lesion as left or right, and has no value for both', () => {
  const grid = {
    shape: [2, 1, 1],
    affine: [
      [2, 0, 0, -1],
      [0, 2, 0, 0],
      [0, 0, 2, 0],
    ],
    space: 4,
  };
  const runs = { a: [1, 2], b: [0, 1], c: [0, 2], d: [0, 1] };
  const lesionOf = ({ id }) => runs[id] && { grid, runs: Uint32Array.from(runs[id]) };
  const own = withLesionColumns(table, pairWithoutImages(table), { score: ['y'], moderator: 'side' }, lesionOf);
  const [{ moderator }] = samplesOf(
    own.table,
    () => own.pairing,
    own.options,
    () => {},
  );
  expect(moderator).toEqual({ name: 'side', values: [1, 0, NaN, 0], levels: ['left', 'right'] });
});
