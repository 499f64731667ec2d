import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { zipSync } from 'fflate';
import { describe, expect, it } from 'vitest';
import { resultIn, scratch, voxelburst } from '../support/cli.ts';
import { smallStudy } from '../support/cohort.ts';
import { has, SHARED } from '../support/needs.ts';

const REPORTED = join(SHARED, 'reported');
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

describe.runIf(has('shared'))("inputs modelled on other tools' bug reports", () => {
  it('are all here', () => expect(readdirSync(REPORTED).sort()).toEqual(Object.keys(CASES)));

  it.each(Object.entries(CASES))('%s', async (name, { status = 0, says = /./, mended, lesion, map, regions, fwhm }) => {
    const out = scratch();
    const command = readFileSync(join(REPORTED, name, 'command.txt'), 'utf8');
    const words = [...command.matchAll(/"([^"]*)"|\S+/g)].map(([word, quoted]) => quoted ?? word).slice(1, -1);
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
