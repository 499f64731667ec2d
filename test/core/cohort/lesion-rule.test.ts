import { describe, expect, it } from 'vitest';
import { generator, smallStudy, times, volumesOf } from '../../support/cohort.ts';
import { analyse, refusal } from '../../support/memory.ts';
import { nifti } from '../../support/nifti.ts';

const study = smallStudy();
const VOLUMES = volumesOf(study.lesions);
const filesWith = (valueOf, options) => ({
  ...Object.fromEntries(
    study.lesions.map((lesion, s) => [
      `lesions/${study.ids[s]}.nii.gz`,
      nifti(
        study.shape,
        lesion.map((inside, voxel) => valueOf(inside, voxel, s)),
        options,
      ),
    ]),
  ),
  'scores.csv': study.files['scores.csv'],
});
const run = (kind, files, options) => analyse(kind, files, { ...study.options, ...options });
const volumesIn = ({ summary }) => summary.scores[0].pairs.map(({ voxels }) => voxels);

const segmented = (inside, voxel) => (inside ? [1, 4][voxel % 2] : voxel < 300 ? 2 : 0);
const probable = (inside, voxel) => (inside ? 0.7 + 0.1 * (voxel % 3) : voxel < 300 ? 0.6 : 0);

describe.each([
  ['--labels', segmented, { labels: [1, 4] }, 'Voxels with the labels 1 and 4 counted as lesion.'],
  ['--lesion-threshold', probable, { lesionThreshold: 0.7 }, 'Voxels with a value of 0.7 or more counted as lesion.'],
])('%s', (_, valueOf, rule, sentence) => {
  it('gives the result of binary masks, leaves --mask alone, and is in the methods', async () => {
    const mask = {
      'mask.nii': nifti(
        study.shape,
        times(720, (voxel) => (voxel > 200 ? 0.25 : 0)),
      ),
    };
    const plain = await run('lesion', { ...study.files, ...mask }, { mask: 'mask.nii' });
    const chosen = await run('lesion', { ...filesWith(valueOf), ...mask }, { mask: 'mask.nii', ...rule });
    expect([chosen.numbers, chosen.summary.warnings]).toEqual([plain.numbers, plain.summary.warnings]);
    expect(chosen.words()).toContain(sentence);
  });

  it('gives the predictions of binary masks', async () => {
    const model = { 'model.json': (await run('foci', study.files, { permutations: 99 })).files['model.json'] };
    const plain = await analyse('predict', { ...study.files, ...model }, { model: 'model.json' });
    const chosen = await analyse('predict', { ...filesWith(valueOf), ...model }, { model: 'model.json', ...rule });
    expect(chosen.text('predictions.tsv')).toBe(plain.text('predictions.tsv'));
    expect(chosen.words()).toContain(sentence);
  });
});

describe('labels', () => {
  it('are listed in one warning where none are chosen', async () => {
    const { summary } = await run(
      'check',
      filesWith((inside, voxel, s) => inside * (voxel % 2 ? 1 : 2 + (s % 2))),
    );
    expect(summary.warnings).toEqual([expect.stringMatching(/The labels found are 1, 2, 3\. Choose .* --labels/)]);
  });

  it('that cover the whole brain are refused, with the list', async () => {
    const affine = [[16, 0, 0, -72], [0, 20, 0, -100], [0, 0, 16, -40]]; // prettier-ignore
    expect(await refusal(run('check', filesWith(segmented, { affine })))).toMatch(
      /^[^\n]*segmentation of the whole brain\. The labels found are 1, 2, 4\.[^\n]*$/,
    );
    const many = filesWith((inside, voxel) => (inside ? 77 : voxel < 600 ? 2 + (voxel >> 4) : 0), { affine });
    expect(await refusal(run('check', many))).toMatch(/^[^\n]*The labels found are 2, 3, 4, [\d, ]*39, 77\.[^\n]*$/);
  });

  it('are chosen among hundreds, but not in a scan', async () => {
    const parcels = filesWith((inside, voxel) => (inside ? 77 : 1000 + (voxel >> 2)));
    expect(volumesIn(await run('check', parcels, { labels: [77] }))).toEqual(VOLUMES);
    const random = generator(2);
    const scans = filesWith(() => 1 + random.below(200));
    expect(await refusal(run('check', scans, { labels: [77] }))).toMatch(/anatomical scan/);
  });

  it.each([
    [segmented, { labels: [9] }, /^--labels: no image has the label 9\. The labels found are 1, 2, 4\.$/],
    [probable, { labels: [1] }, /--labels needs whole numbers/],
    [segmented, { labels: [1], lesionThreshold: 0.5 }, /^--labels: give either[^\n]*$/],
  ])('are refused where they cannot be meant: %#', async (valueOf, options, message) =>
    expect(await refusal(run('check', filesWith(valueOf), options))).toMatch(message),
  );
});

it.each([1, 100, 255])('cuts a cohort of maps from 0 to %i at half of that, whatever their peaks', async (full) => {
  const peakOf = (s) => [0.3, 0.7][s] ?? 0.999;
  const files = filesWith(
    (inside, voxel, s) => full * (inside ? peakOf(s) : voxel < 9 ? 0.6 * Math.min(0.7, peakOf(s)) + 0.003 : 0),
  );
  const result = await run('check', files);
  expect(volumesIn(result)).toEqual(VOLUMES.with(0, 0));
  expect(result.summary.warnings).toEqual([
    expect.stringContaining(`and 19 more: The mask is not binary, and is cut at ${full / 2}.`),
    expect.stringContaining('The lesion is empty for sub-01,'),
  ]);
});
