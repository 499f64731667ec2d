import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { launch, resultIn, scratch, serve, voxelburst } from '../support/cli.ts';
import { has, ROOT } from '../support/needs.ts';
import { capsuleStudy, jhuFiles, ponsStudy, published, putamenStudy, templateSource } from '../support/templates.ts';

const inFolder = (images) =>
  Object.fromEntries(Object.entries(images).map(([name, bytes]) => [`lesions/${name}`, bytes]));
const COHORT = '--lesions lesions --scores scores.csv --permutations 200 --threads 1 --out out';

describe.runIf(has('shared'))('standard templates', () => {
  const study = putamenStudy();
  let source, env;
  beforeAll(async () => {
    source = await templateSource();
    env = { VOXELBURST_TEMPLATES: join(scratch(), 'cache'), VOXELBURST_TEMPLATE_SOURCE: source.url };
  });
  afterAll(() => source?.close());

  async function run(words, more = {}, own = study) {
    const folder = scratch({ ...inFolder(own.images), ...own.table, ...more });
    const { status, stderr } = await voxelburst(`${words} ${COHORT}`, folder, env);
    return status ? { status, stderr } : resultIn(join(folder, 'out'));
  }

  it('are not downloaded unasked', async () => {
    const { status, stderr } = await run('lesion --atlas aal');
    expect([status, stderr]).toEqual([2, expect.stringContaining('Run "voxelburst templates get"')]);
    expect([(await run('lesion')).summary.options.underlay, source.asked]).toEqual([undefined, []]);
  });

  it.each([
    ['down', 'Check the network'],
    ['altered', 'wrong checksum'],
  ])('are not kept from a source that is %s', async (mode, message) => {
    source.mode = mode;
    const { status, stderr } = await voxelburst('templates get', ROOT, env);
    expect([status, stderr, existsSync(env.VOXELBURST_TEMPLATES)]).toEqual([
      1,
      expect.stringContaining(message),
      false,
    ]);
  });

  it('are downloaded once, and again only where damaged', async () => {
    source.mode = 'good';
    expect((await voxelburst('templates get', ROOT, env)).stdout).toContain('Tzourio-Mazoyer');
    writeFileSync(join(env.VOXELBURST_TEMPLATES, 'aal.nii.txt'), 'damaged');
    source.asked.length = 0;
    await voxelburst('templates get', ROOT, env);
    const names = readdirSync(env.VOXELBURST_TEMPLATES);
    const same = names.filter((name) => readFileSync(join(env.VOXELBURST_TEMPLATES, name)).equals(published(name)));
    expect([source.asked, same.length]).toEqual([['aal.nii.txt'], 14]);
  });

  it('are the default in standard space, and the report says so', async () => {
    const { words, summary, files, text } = await run('lesion');
    expect(summary.maps[0].clusters[0].regions).toEqual([{ name: 'Putamen_L', share: 1 }]);
    expect(words()).toMatch(
      /6 voxels \(0.384 ml\) survived .* chiefly in the left putamen \(100%\).*Drawn on the Colin27 brain/s,
    );
    expect(Object.keys(files).filter((name) => name.startsWith('figures/')).length).toBe(
      text('report.html').split('<svg').length - 1,
    );
    const means = [0, 1].map((odd) => study.scores.filter((_, s) => s % 2 === odd).reduce((a, b) => a + b) / 8);
    const [spared, damaged] = means.map((mean) => Number(mean.toPrecision(3)));
    expect(words()).toContain(`${spared} if spared, ${damaged} if damaged`);
  });

  it('leave a mirrored patient among the damaged in the plot of the peak', async () => {
    const damaged = async (words) =>
      /Damaged \(n = (\d+)\)/.exec(
        (await run(words, {}, putamenStudy({ flipped: 9 }))).text('figures/scores-at-peak-1.svg'),
      )[1];
    expect([await damaged('lesion --underlay none'), await damaged('lesion --underlay none --mirror left')]).toEqual([
      '7',
      '8',
    ]);
  });

  it('are not the default elsewhere, or with none; and a file of that name wins', async () => {
    const elsewhere = await run('lesion', {}, putamenStudy({ shift: 40 }));
    const own = await run('lesion --underlay none --atlas aal', { aal: study.images['p1.nii'] });
    expect([elsewhere, own].map(({ summary: { options } }) => [options.underlay, options.atlas])).toEqual([
      [undefined, undefined],
      [undefined, 'aal'],
    ]);
  });

  it('name the brainstem from JHU-189 with the default atlas only, and also on a server', async () => {
    const named = async (words) => {
      const { summary } = await run(`lesion --underlay none ${words}`, {}, ponsStudy());
      return [summary.options.extraAtlas, summary.maps[0].clusters[0].regions[0].name];
    };
    const server = await serve();
    expect(await named(`--remote ${server.url}`).finally(() => server.stop())).toEqual(['jhu189.nii.gz', 'CST_L']);
    expect(await named('--extra-atlas none')).toEqual([undefined, 'unlabelled']);
    expect(await named('--atlas aal')).toEqual([undefined, 'unlabelled']);
  });

  it("add JHU-189's brainstem to the regions of a study", async () => {
    const { text } = await run('study --underlay none --streamlines none', {}, ponsStudy());
    const { regions, explanation } = JSON.parse(text('regions/summary.json'));
    expect([regions.length, regions[115].region, regions[116].region]).toEqual([140, 'Vermis_10', 'RedNc_L']);
    expect(explanation.sets[0].members).toContain('CST_L');
  });

  it('work without JHU-189, and without a warning about it', async () => {
    const cache = scratch(Object.fromEntries(['aal.nii.gz', 'aal.nii.txt'].map((name) => [name, published(name)])));
    const folder = scratch({ ...inFolder(study.images), ...study.table });
    const { stderr } = await voxelburst(`lesion ${COHORT}`, folder, { VOXELBURST_TEMPLATES: cache });
    const { options } = resultIn(join(folder, 'out')).summary;
    expect([options.atlas, options.extraAtlas]).toEqual(['aal.nii.gz', undefined]);
    expect(stderr).not.toMatch(/jhu|extra.atlas/i);
  });

  it('name the regions of `regions`', async () => {
    const { regions } = (await run('regions --atlas aal')).summary;
    expect(regions.filter(({ pFwer }) => pFwer !== null && pFwer <= 0.05).map(({ region }) => region)).toEqual([
      'Putamen_L',
    ]);
  });

  it.each(['jhu', 'published', 'repacked', 'coarse'])(
    'name left tracts for left lesions, from the %s JHU atlas',
    async (file) => {
      const more = { ...jhuFiles(), 'wm.txt': published('JHU-WhiteMatter-labels-1mm.nii.txt') };
      const { summary } = await run(`regions --atlas ${file} --atlas-labels wm.txt`, more, capsuleStudy());
      expect(summary.regions.filter(({ subjects }) => subjects).map(({ region }) => region.slice(-2))).toContain('_L');
      expect(summary.regions.filter(({ subjects, region }) => subjects && region.endsWith('_R'))).toEqual([]);
      expect(summary.warnings.join()).not.toMatch(/swapped/);
    },
  );

  it('show a flipped lesion first in the report of `check`', async () => {
    const { text } = await run('check', {}, putamenStudy({ flipped: 9 }));
    const cards = text('report.html').match(/<li><img.*?<\/li>/g);
    expect([cards.length, cards.filter((card) => card.includes('<mark>')).length]).toEqual([16, 1]);
    expect(cards[0]).toMatch(/p9.*On the right, unlike most/);
  });

  it("are found in FSL's and TemplateFlow's folders, but not as empty placeholders", async () => {
    const [fsl, flow] = [
      scratch({ 'data/standard/MNI152_T1_1mm_brain.nii.gz': 'x' }),
      scratch({ 'tpl-MNIColin27/tpl-MNIColin27_T1w.nii.gz': '' }),
    ];
    const list = async () => (await voxelburst('templates', ROOT, { FSLDIR: fsl, TEMPLATEFLOW_HOME: flow })).stdout;
    expect([(await list()).includes(fsl), (await list()).includes(flow)]).toEqual([true, false]);
    writeFileSync(join(flow, 'tpl-MNIColin27/tpl-MNIColin27_T1w.nii.gz'), 'x');
    expect(await list()).toContain(flow);
  });

  it('are put into a site that is to be deployed', async () => {
    const site = scratch();
    await launch(process.execPath, ['--import', 'tsx', 'scripts/site-templates.ts', site], { cwd: ROOT, env });
    const { held } = JSON.parse(readFileSync(join(site, 'templates/index.json'), 'utf8'));
    expect(held.map(({ name }) => name)).toEqual([
      'colin27',
      'aal',
      'brodmann',
      'jhu',
      'hcp1065',
      'jhu189',
      'arterial',
      'schaefer100',
    ]);
    expect(readFileSync(join(site, 'templates', held[1].labels))).toEqual(published('aal.nii.txt'));
    const terms = held.map(({ name }) => readFileSync(join(site, `templates/${name}.LICENCE.txt`), 'utf8'));
    expect(terms).toEqual([
      expect.stringMatching(/Holmes.*Copyright \(C\) 1993-2009 Louis Collins.*Chris Rorden/s),
      expect.stringMatching(/Tzourio-Mazoyer.*GNU General Public.*Chris Rorden/s),
      expect.stringMatching(/Rorden and Brett.*Redistribution and use/s),
      expect.stringMatching(/Mori.*non-commercial.*Chris Rorden/s),
      expect.stringMatching(/Yeh.*Attribution-ShareAlike/s),
      expect.stringMatching(/Faria.*NiiStat.*Chris Rorden/s),
      expect.stringMatching(/Liu.*Johns Hopkins.*Attribution-ShareAlike/s),
      expect.stringMatching(/Schaefer.*CBIG.*Permission is hereby granted/s),
    ]);
  });

  it('are served with their terms', async () => {
    const server = await serve({ env });
    const terms = await fetch(`${server.url}/templates/jhu.LICENCE.txt`).then((response) => response.text());
    await server.stop();
    expect(terms).toMatch(/Mori.*non-commercial/s);
  });
});
