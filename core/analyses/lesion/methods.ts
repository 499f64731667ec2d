import type { Corrected } from '../../inference/correct.ts';
import { correctionSentences } from '../../inference/methods.ts';
import type { Cite, Sentences } from '../../report/page.ts';
import { exchangeabilitySentences } from '../../sample/exchangeability.ts';
import { oddsSentence } from '../../sample/odds.ts';
import { sampleSentences } from '../../sample/sentences.ts';
import { plural } from '../../text.ts';
import { VERSION } from '../../version.ts';
import { testSentences } from '../../voxelwise/methods.ts';
import { powerSentence } from './power.ts';
import type { LesionSummary } from './summary.ts';
import { svrSentence } from './svr.ts';

export type Findings = Omit<LesionSummary, 'format' | 'version' | 'files'>;

export function methodsOf(findings: Findings, corrected: Corrected, least: number, cite: Cite): Sentences {
  const { options, subjects } = findings;
  return [
    `Voxel-based lesion-symptom mapping of ${options.score[0]}${findings.unit ? ` (in ${findings.unit})` : ''} in ${plural(subjects.used.length, 'participant')} was carried out with Voxelburst ${VERSION}.`,
    ...sampleSentences(options, findings),
    `The analysis covered the ${plural(findings.voxels, 'voxel')} (${plural(findings.patches, 'distinct lesion pattern')}) that were lesioned in at least ${plural(least, 'participant')} and spared in at least ${least}${options.mask ? `, within the mask ${options.mask}` : ''}.`,
    ...testSentences(options, findings, findings.df, cite),
    ...correctionSentences(corrected, exchangeabilitySentences(options, findings.strata ?? undefined), cite),
    findings.scoreType !== 'continuous' && oddsSentence(findings.scoreType, 'damage at the peak of each cluster', cite),
    findings.detectable && options.volumeControl !== 'dtlvc' && powerSentence(findings.detectable),
    findings.prediction ? svrSentence(findings.prediction, options) : false,
  ];
}
