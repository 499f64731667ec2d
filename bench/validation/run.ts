import { range } from '../../core/arrays.ts';
import { fixed, significant } from '../../core/text.ts';
import { printTable, runSections, SHARED } from '../harness.ts';
import { acute, acuteVoxels, namedSets } from './acute.ts';
import { centre } from './centre.ts';
import { directions } from './directions.ts';
import { disconnection } from './disconnection.ts';
import { explanation } from './explanation.ts';
import { families } from './families.ts';
import { fociLimits } from './foci-limits.ts';
import { simulateFdr, TABLE_2 } from './genovese.ts';
import { group } from './group.ts';
import { intervals } from './intervals.ts';
import { localisation } from './localisation.ts';
import { mirman } from './mirman.ts';
import { nulls } from './nulls.ts';
import { otherTests } from './other-tests.ts';
import { sizes } from './sizes.ts';
import { study } from './study.ts';
import { simulateFields } from './worsley.ts';

function genovese(): void {
  const rows = TABLE_2.map(([side, block, ...paper]) => {
    const { bound, fdr, aboveQ, fnr } = simulateFdr(side, block, 2500);
    return [
      `${side} × ${side}`,
      block,
      fixed(bound, 3),
      ...[fdr, aboveQ, fnr].map((value, i) => `${fixed(value, 3)} (${fixed(paper[i], 3)})`),
    ];
  });
  printTable(
    "Genovese's Table 2 from 2,500 runs, with the paper's values in brackets",
    ['Image', 'Block', 'q·Tᵢ/V', 'E(FDR)', 'P(FDR > q)', 'E(FNR)'],
    rows,
  );
}

function worsley(): void {
  const rows = range(9).map((fwhm) => [
    fwhm,
    ...simulateFields(fwhm, 5000).map(({ bonferroni, rft, dlm }) =>
      [bonferroni, rft, dlm].map((p) => (p === null ? '–' : significant(p, 2))).join(' / '),
    ),
  ]);
  printTable(
    'Bonferroni / RFT / DLM p at the height whose true p is 0.05, from 5,000 fields of 32³',
    ['FWHM, voxels', 'Gaussian', 't, 20 df', 't, 10 df'],
    rows,
  );
}

await runSections({
  acute: { needs: [SHARED], run: acute },
  'acute-voxels': { needs: [SHARED], run: acuteVoxels },
  'named-sets': { needs: [SHARED], run: namedSets },
  study: { needs: [SHARED], run: study },
  nulls: { needs: [SHARED], run: nulls },
  sizes: { needs: [SHARED], run: sizes },
  directions: { needs: [SHARED], run: directions },
  families: { needs: [SHARED], run: families },
  'other-tests': { needs: [SHARED], run: otherTests },
  foci: { needs: [SHARED], run: localisation },
  'foci-limits': { needs: [SHARED], run: fociLimits },
  centre: { needs: [SHARED], run: centre },
  disconnection: { needs: [SHARED], run: disconnection },
  explanation: { needs: [SHARED], run: explanation },
  intervals: { needs: [SHARED], run: intervals },
  group: { run: group },
  mirman: { needs: [SHARED], run: mirman },
  genovese: { run: genovese },
  worsley: { run: worsley },
});
