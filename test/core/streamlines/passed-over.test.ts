import { gzipSync } from 'node:zlib';
import { describe, expect, it } from 'vitest';
import { withZips } from '../../../core/files/zip.ts';
import {
  findTractograms,
  tractogramFilesFor,
  tractogramsAmong,
  unreadWarnings,
} from '../../../core/streamlines/find.ts';
import { checkBundleCount } from '../../../core/streamlines/read.ts';
import { bundleStudy } from '../../support/bundle-study.ts';
import { generator, times } from '../../support/cohort.ts';
import { analyse, filesOf, refusal } from '../../support/memory.ts';
import { bytesOf, randomStreamlines, tck, trk, trx, trxEntries, tt, zipOf } from '../../support/tractograms.ts';
import { read, readAll } from './read-all.ts';

const lines = randomStreamlines(12, generator(1));
const under = (folder, entries) =>
  Object.fromEntries(Object.entries(entries).map(([name, bytes]) => [`${folder}/${name}`, bytes]));
const patched = (bytes, at, patch) => Buffer.concat([bytes.subarray(0, at), patch, bytes.subarray(at + patch.length)]);
const find = (names, given?) => findTractograms('streamlines', names, given);
const warningsOf = (names, given?) => unreadWarnings(names, given, find(names, given));

const study = bundleStudy();
const run = (streamlines, files) =>
  analyse('disconnection', { ...study.files, ...files }, { ...study.options, streamlines });

describe('a tractogram that is not read', () => {
  it.each([
    ['x.vtk', /tckconvert/],
    ['x.VTK.gz', /tckconvert/],
    ['x.vtp', /dipy_convert_tractogram/],
    ['x.fib', /dipy_convert_tractogram/],
    ['x.dpy', /dipy_convert_tractogram/],
    ['x.bundles', /convert it to TCK/],
    ['x.niml.tract', /convert it to TCK/],
    ['x.Bfloat', /convert it to TCK/],
    ['x.fib.gz', /track it in DSI Studio/],
    ['x.tck.bz2', /unpack it/],
    ['x.zip', /unpack it/],
    ['x.tar.gz', /unpack it/],
  ])('%s is named with its remedy: in a warning beside others, and in a refusal alone', (name, remedy) => {
    const said = new RegExp(`b/${name} is not read.*${remedy.source}`);
    for (const given of [['b'], ['b/*'], ['b/a.tck', `b/${name}`], undefined])
      expect(warningsOf(['b/a.tck', `b/${name}`], given)).toEqual([expect.stringMatching(said)]);
    for (const given of [['b'], [`b/${name}`]]) expect(() => find([`b/${name}`], given)).toThrow(said);
  });

  it('is not named if it has a converted copy, lies elsewhere or is no tractogram', () => {
    const names = [
      'b/a.tck',
      'b/a.vtk',
      'b/._c.vtk',
      'b/README.txt',
      'b/t1.nii.gz',
      'b/z.zip',
      'b/z.zip/d.tck',
      'other/e.vtk',
    ];
    expect(warningsOf(names, ['b'])).toEqual([]);
  });

  it('shares one warning with its like', () =>
    expect(warningsOf(['a.tck', 'b.vtk', 'c.vtk'])).toEqual([expect.stringMatching(/^b.vtk.*c.vtk are not read/)]));

  it("is among a result's warnings, and is named when nothing is cut", async () => {
    const { forward } = study.streamlines;
    const { summary } = await run(['own'], { 'own/a.tck': tck(forward), 'own/b.vtk': '# vtk' });
    expect(summary.warnings).toContainEqual(expect.stringMatching(/^own\/b.vtk is not read/));
    const far = tck(forward.map((own) => own.map(([x, y, z]) => [x + 200, y, z])));
    expect(await refusal(run(['own'], { 'own/a.tck': far, 'own/b.vtk': '# vtk' }))).toMatch(
      /no lesion cuts.*own\/b.vtk is not read/,
    );
  });
});

describe('a TRX folder', () => {
  const entries = {
    ...trxEntries(lines, { groups: { a: [0, 3], 'b.L': [5] } }),
    'dps/weight.float32': bytesOf('float32', [1]),
  };

  it.each([
    ['that ends in .trx', under('t.trx', entries), 't.trx/'],
    ['of any name', under('t', entries), 't'],
    ['inside a folder', under('all/t.trx', entries), 'all'],
    ['that a pattern fits', under('all/t.trx', entries), 'all/*.trx'],
    ['zipped as a folder, to .trx', { 't.trx': zipOf(under('t.trx', entries)) }, 't.trx'],
    ['zipped as a folder, to .zip', { 't.zip': zipOf(under('t.trx', entries), 6) }, 't.zip'],
    ['whose contents are zipped to .zip', { 't.trx.zip': zipOf(entries) }, 't.trx.zip'],
  ])('%s is read', async (_, contents, given) => {
    const files = await withZips(
      filesOf(contents),
      Object.keys(contents).filter((name) => name.endsWith('.zip')),
    );
    const names = files.list.map(({ name }) => name);
    const { points, members } = await readAll(files, find(names, [given]));
    expect(points).toEqual(lines.map((own) => own.flat()));
    expect([members, warningsOf(names, [given])]).toEqual([{ a: [0, 3], 'b.L': [5] }, []]);
  });

  it('has a checksum that follows its contents, and not its name', async () => {
    const sumOf = async (folder, own) => (await readAll(filesOf(under(folder, own)), [folder])).sha256;
    const sum = await sumOf('t.trx', entries);
    expect(await sumOf('u', entries)).toBe(sum);
    expect(await sumOf('t.trx', { ...entries, 'groups/a.uint32': bytesOf('uint32', [0, 4]) })).not.toBe(sum);
  });

  it.each(['header.json', 'offsets.uint32', 'positions.3.float32'])('without its %s is refused', async (lost) => {
    const rest = under('t.trx', Object.fromEntries(Object.entries(entries).filter(([name]) => name !== lost)));
    expect(await refusal(readAll(filesOf(rest), find(Object.keys(rest))))).toContain(
      `t.trx: the tractogram is damaged: it has no ${lost.split('.')[0]}`,
    );
  });

  it('is asked for where only its files are given', () =>
    expect(() => find(Object.keys(entries), Object.keys(entries))).toThrow(/give the folder that holds it/));

  it('is refused where a .trx holds two', async () =>
    expect(await refusal(read({ 't.trx': zipOf({ ...under('a', entries), ...under('b', entries) }) }))).toMatch(
      /holds 2 TRX folders/,
    ));

  it('is one choice on the site, which sends the files that are needed', () => {
    const names = [...Object.keys(under('t.trx', entries)), 'x.vtk', 'y.tck', 'scores.csv'];
    expect(tractogramsAmong(names)).toEqual(['t.trx', 'y.tck', 'x.vtk']);
    expect(tractogramFilesFor('streamlines', names, ['t.trx', 'x.vtk'])).toEqual([...names.slice(0, 5), 'x.vtk']);
  });

  it('gives the result of the same TRX as a zip', async () => {
    const all = Object.values(study.streamlines).flat();
    const own = trxEntries(all, {
      groups: { first: times(study.streamlines.forward.length, (s) => s), last: [all.length - 1] },
    });
    const [folder, zip] = [
      await run(['own.trx'], under('own.trx', own)),
      await run(['own.trx'], { 'own.trx': zipOf(own) }),
    ];
    expect(folder.rows('cut.tsv')[0]).toEqual(['id', 'first', 'last']);
    expect([folder.numbers, folder.text('cut.tsv')]).toEqual([zip.numbers, zip.text('cut.tsv')]);
  });
});

describe('a TRK without placement', () => {
  const withMatrix = (bytes, diagonal) =>
    patched(
      bytes,
      440,
      bytesOf(
        'float32',
        times(16, (i) => (i % 5 ? 0 : diagonal[i / 5])),
      ),
    );
  const ofBrainSize = (bytes) => patched(bytes, 6, bytesOf('uint16', [180, 110, 360]));

  it.each([
    ['is empty', patched(trk(lines), 440, Buffer.alloc(64))],
    ['is not a field of its version', patched(trk(lines), 992, bytesOf('int32', [1]))],
  ])('is refused if its vox_to_ras %s, also beside a sound file', async (_, bytes) =>
    expect(await refusal(read({ 'a.tck': tck(lines), 'b.trk.gz': gzipSync(bytes) }))).toMatch(
      /^b.trk.gz: it has no vox_to_ras.*Set vox_to_ras.*80 × 60 × 120 voxels, RAS/,
    ),
  );

  it('has a warning if its vox_to_ras has no origin, unless its points are in world millimetres', async () => {
    const warningsWith = async (own) =>
      (await read({ 'a.trk': ofBrainSize(withMatrix(trk(own), [1, 2, 0.5, 1])) })).warnings;
    expect(await warningsWith(lines)).toEqual([
      expect.stringMatching(/^a.trk: its vox_to_ras puts the origin in a corner/),
    ]);
    expect(await warningsWith([[[-70, 0, 0]]])).toEqual([]);
    expect((await read({ 'a.trk': ofBrainSize(trk(lines)) })).warnings).toEqual([]);
  });
});

it.each([
  ['count: 99', [expect.stringMatching(/^b.tck: its header counts 99 streamlines, but it holds 12\./)]],
  ['count: 00', [expect.stringMatching(/counts 0 streamlines, but it holds 12\./)]],
  ['count: 12', []],
  ['other: 99', []],
])('a TCK of 12 streamlines, with "%s", is read whole', async (line, warnings) => {
  const bytes = tck([...lines.slice(1), []]);
  const got = await read({ 'a.tck': tck(lines), 'b.tck': patched(bytes, bytes.indexOf('count'), Buffer.from(line)) });
  expect([got.streamlines, got.warnings]).toEqual([23, warnings]);
});

it('says that the names beside a TT without clusters are not used', async () =>
  expect((await read({ 'a.tt': tt(lines), 'a.tt.txt': 'AF\n' })).warnings).toEqual([
    expect.stringMatching(/names in a.tt.txt are not used/),
  ]));

describe('too many bundles', () => {
  const groups = (number) => Object.fromEntries(times(number, (g) => [`g${g}`, [0]]));
  const tooMany = trx(lines, { groups: groups(20_001) });

  it('are refused from the directory of a TRX alone', async () => {
    const files = filesOf({ 'a.trx': tooMany }, 1e6);
    let reads = 0;
    const counted = { list: files.list, open: (name, range) => (reads++, files.open(name, range)) };
    expect(await refusal(readAll(counted))).toMatch(/^a.trx: it has 20,001 groups; the limit is 20,000/);
    expect(reads).toBe(2);
  });

  it('are refused before the table or any lesion is read', async () =>
    expect(await refusal(run(['own.trx'], { 'own.trx': tooMany, [study.options.scores]: '' }))).toMatch(
      /20,001 groups/,
    ));

  it('are counted over all files, and 20,000 are allowed', async () => {
    const files = filesOf({
      ...under('a', trxEntries(lines, { groups: groups(19_998) })),
      'b.tt': '',
      'b.tt.txt': 'A\nB\n',
      'c.tck': '',
    });
    await checkBundleCount(files, ['a', 'b.tt']);
    expect(await refusal(checkBundleCount(files, ['a', 'b.tt', 'c.tck']))).toMatch(/limit is 20,000 bundles/);
  });
});
