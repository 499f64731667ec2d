import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { resultIn, scratch, voxelburst } from '../support/cli.ts';
import { smallStudy } from '../support/cohort.ts';
import { has, SHARED } from '../support/needs.ts';

const REPORTED = join(SHARED, 'reported');
const REPORTED_2 = join(SHARED, 'reported-2');
const PLAIN = [20, 319, 17, '6.720'];

/** From each case's expected.txt: subjects, voxels, df and the largest t; or voxels and BH's survivors; and what is said. */
const CASES = {
  'afni-bucket': { map: [968, 98] },
  'comma-in-heading': { lesion: [20, 319, 16, '7.931'] },
  'covariate-with-units': { lesion: [20, 319, 16, '6.576'] },
  'excel-time-cells': { says: /tmt is read in seconds/ },
  'f-map': { map: [968, 104] },
  'fsl-atlas-xml': { regions: ['Inner', 'Outer'] },
  'int16-background': { map: [968, 109] },
  'inverted-lesion': { status: 2, says: /P06.* 1 outside the lesion/ },
  'label-names-with-numbers': { regions: ['BA 44', 'BA 45'] },
  'missing-code': { says: /-99 \(row 7\)/, mended: ['--missing', '-99'], lesion: [19, 307, 16, '6.778'] },
  'nrrd-ignored': { says: /P03.seg.nrrd; export it as NIfTI/ },
  'padded-grid': { lesion: PLAIN },
  'randomise-one-minus-p': { says: /--stat 1-p/, mended: ['--stat', '1-p'], map: [968, 107] },
  'redcap-long': { lesion: PLAIN },
  'row-numbers-as-ids': { lesion: PLAIN },
  'spline-overshoot': { lesion: [20, 317, 17, '6.650'] },
  'spm-residual-files': { fwhm: ['9.90', '9.41', '9.40'] },
  'two-row-header': { lesion: PLAIN },
};

/** The words of a case's command, up to its --out. */
const commandIn = (folder: string): string[] =>
  [...readFileSync(join(folder, 'command.txt'), 'utf8').matchAll(/"([^"]*)"|\S+/g)]
    .map(([word, quoted]) => quoted ?? word)
    .slice(1, -1);

describe.runIf(has('shared'))("inputs modelled on other tools' bug reports", () => {
  it('are all here', () => expect(readdirSync(REPORTED).sort()).toEqual(Object.keys(CASES)));

  it.each(Object.entries(CASES))('%s', async (name, { status = 0, says = /./, mended, lesion, map, regions, fwhm }) => {
    const out = scratch();
    const words = commandIn(join(REPORTED, name));
    const run = await voxelburst([...words, out], join(REPORTED, name));
    expect([run.status, run.stdout + run.stderr]).toEqual([status, expect.stringMatching(says)]);
    if (status) return;
    if (mended) await voxelburst([...words, out, ...mended], join(REPORTED, name));
    const { summary, map: valuesOf } = resultIn(out);
    if (lesion)
      expect([
        summary.subjects.used.length,
        summary.voxels,
        summary.df,
        Math.max(...valuesOf('stat')).toFixed(3),
      ]).toEqual(lesion);
    if (map) expect([summary.voxels, summary.fdr.bh.voxels]).toEqual(map);
    if (regions) expect(summary.maps[0].clusters[0].regions.map((region) => region.name).sort()).toEqual(regions);
    if (fwhm) expect(summary.fwhm.map((mm) => mm.toFixed(2))).toEqual(fwhm);
  });
});

interface Expected {
  status?: number;
  says?: RegExp;
  /** Turns the command into the one that the message asks for. */
  mend?: (words: string[]) => string[];
  /** For each folder of the result: its largest t, the voxels that survive at v = 1, and fields of its summary. */
  results: Record<string, { largest?: string; subjects?: number; surviving?: number; [field: string]: unknown }>;
}

/** From each case's expected.txt. */
const CASES_2: Record<string, Expected> = {
  'bids-sessions': {
    says: /ses-post is higher than ses-pre/,
    results: { '': { subjects: 16, df: 7, largest: '17.878' } },
  },
  'cat12-numeric-ids': { results: { '': { subjects: 24, df: 22, largest: '1.473' } } },
  'contrast-with-fractions': { results: { 't1/': { largest: '38.467' }, 't2/': { largest: '4.559' } } },
  'design-with-names': { results: { 't1/': { largest: '11.015' } } },
  'design-without-mean': {
    says: /column of ones was added/,
    results: { 't1/': { df: 18, largest: '15.432', surviving: 8 } },
  },
  'feat-variance-groups': {
    status: 2,
    says: /^Error: --groups: (?!.*--(whole-)?blocks).*leave --groups out/m,
    mend: (words) => words.toSpliced(words.indexOf('--groups'), 2),
    results: { 't1/': { largest: '3.863' } },
  },
  'group-mean-contrast': { results: { 't1/': { shuffles: { method: 'flip' }, surviving: 124 } } },
  'isles-msk': { results: { '': { subjects: 12, voxels: 441, largest: '1.709' } } },
  'mask-among-images': { says: /mask\.nii\.gz/, results: { '': { subjects: 12, df: 11, largest: '4.422' } } },
  'mrtrix-comments': { results: { 't1/': { df: 10, largest: '3.186', warnings: [] }, 't2/': { df: 10 } } },
  'palm-block-tree': {
    results: { 't1/': { shuffles: { count: 70, exhaustive: true }, largest: '5.512', surviving: 0 } },
  },
  'repeated-rows-unpaired': {
    says: /Warning: .*"participant_id".*--paired participant_id/,
    mend: (words) => words.toSpliced(1, 0, '--paired', 'participant_id'),
    results: { '': { surviving: 0 } },
  },
  'two-column-csv-design': { results: { 't1/': { df: 10, largest: '5.511' } } },
};

/** From each case's expected.txt: the regions, and the t of the second; or the flags of the patients. */
const OF_REGIONS = {
  'aal-and-mrtrix-labels': { regions: ['Outer_L', 'Lower_L', 'Upper_L'], t: '15.488' },
  'score-among-features': { regions: ['outer', 'lower', 'upper'], t: '15.489' },
  'tract-names': { regions: ['Outer', 'Lower', 'Upper'], t: '15.488' },
};
const WARNED = {
  'predict-covariate-range': /Warning: "onset" .* outside the range/,
  'probability-map-as-atlas': /Warning: .* looks like a map of probability.*--tracts/,
};

describe.runIf(has('shared'))('designs and tables modelled on real files', () => {
  const run = async (name, ...more) => {
    const [folder, out] = [join(REPORTED_2, name), scratch()];
    return { ...(await voxelburst([...commandIn(folder), out, ...more], folder)), ...resultIn(out) };
  };

  it('are all here', () =>
    expect(readdirSync(REPORTED_2).sort()).toEqual(Object.keys({ ...CASES_2, ...OF_REGIONS, ...WARNED }).sort()));

  it.each(Object.entries(OF_REGIONS))('%s', async (name, { regions, t }) => {
    // The expected values were worked out with lesion volume as a straight line.
    const { summary } = await run(name, '--volume-control', 'covariate');
    expect([summary.regions.map(({ region }) => region), summary.regions[1].t.toFixed(3), summary.warnings]).toEqual([
      regions,
      t,
      [],
    ]);
  });

  it.each([
    ['some-codes-missing.txt', 'Lower_L'],
    ['two-names.txt', 'Left-Lower'],
  ])('aal-and-mrtrix-labels, with %s', async (labels, name) =>
    expect((await run('aal-and-mrtrix-labels', '--atlas-labels', labels)).summary.regions[1].region).toBe(name),
  );

  it.each(Object.entries(WARNED))('%s', async (name, warning) => expect((await run(name)).stderr).toMatch(warning));

  it.each(Object.entries(CASES_2))('%s', async (name, { status = 0, says = /./, mend, results }) => {
    const [folder, out] = [join(REPORTED_2, name), scratch()];
    const words = [...commandIn(folder), out];
    const run = await voxelburst(words, folder);
    expect([run.status, run.stdout + run.stderr]).toEqual([status, expect.stringMatching(says)]);
    if (mend) expect((await voxelburst(mend(words), folder)).status).toBe(0);
    const { text, map } = resultIn(out);
    for (const [part, expected] of Object.entries(results)) {
      const summary = JSON.parse(text(`${part}summary.json`));
      expect({
        ...summary,
        subjects: summary.subjects.used.length,
        largest: Math.max(...map(`${part}stat`)).toFixed(3),
        surviving: summary.fwer[0].voxels,
      }).toMatchObject(expected);
    }
  });
});

it.each(['study', 'study.zip'])(
  'offers a pattern where each patient in %s has several images, and that pattern works',
  async (source) => {
    const study = smallStudy();
    const images = Object.fromEntries(
      study.ids.flatMap((id) =>
        ['T1', 'lesion'].map((sort) => [
          `${id}/${sort}.nii.gz`,
          study.images[`lesions/${sort === 'T1' ? 'sub-01' : id}.nii.gz`],
        ]),
      ),
    );
    const inFolder = Object.fromEntries(Object.entries(images).map(([name, bytes]) => [`study/${name}`, bytes]));
    const folder = scratch({ ...inFolder, 'study.zip': zipSync(images), 'scores.csv': study.files['scores.csv'] });
    const check = (lesions) =>
      voxelburst(`check --lesions ${lesions} --scores scores.csv --score score --json`, folder);
    const [, pattern] = /--lesions '(.*)'/.exec((await check(source)).stderr);
    expect(JSON.parse((await check(pattern)).stdout).scores[0].pairs.map(({ image }) => image)).toEqual(
      study.ids.map((id) => `${source}/${id}/lesion.nii.gz`),
    );
  },
);
