import { groupBy } from '../../arrays.ts';
import type { Exclusion } from '../../cohort/match.ts';
import { TESTS } from '../../permute/tests/index.ts';
import type { Reference } from '../../report/references.ts';
import { count, decimal, fixed, listSome, percent, plural, significant } from '../../text.ts';
import { VERSION } from '../../version.ts';
import { describeCoding, type Coding } from '../../study/coding.ts';
import { mayAllBeFalse } from '../../inference/corrections.ts';
import { exchangeabilitySentences } from '../../study/exchangeability.ts';
import type { ResolvedOptions } from '../../voxelwise/options.ts';
import type { LesionSummary, TfceFwer } from './summary.ts';
import { conditionsOf } from '../../study/visits.ts';

export type Findings = Omit<LesionSummary, 'format' | 'version' | 'files'>;
type Cite = (reference: Reference) => string;
type Sentences = (string | false)[];

/** How each voxel was tested. */
export function testSentences(
  { test, tails, deficit, volumeControl }: ResolvedOptions,
  covariates: Coding[],
  df: number | null,
  cite: Cite,
): Sentences {
  const source =
    test === 'brunner-munzel'
      ? ` (${cite('Brunner and Munzel, 2000')})`
      : test === 'liebermeister'
        ? ` (${cite('Rorden et al., 2007')})`
        : '';
  const adjusted = [
    ...covariates.map(({ name }) => name),
    ...(volumeControl === 'covariate' || (volumeControl === 'score' && test !== 't') ? ['lesion volume'] : []),
  ];
  return [
    `Each voxel was tested with ${TESTS[test].title}${source} (${tails === 1 ? 'one' : 'two'}-tailed${df === null ? '' : `, ${df} degrees of freedom`}), with ${deficit === 'low' ? 'lower' : 'higher'} scores taken as greater deficit.`,
    volumeControl === 'score' &&
      test === 't' &&
      `Lesion volume was first regressed out of the score${covariates.length ? ', together with the covariates' : ''}.`,
    volumeControl === 'dtlvc' &&
      `Each lesion map was divided by the square root of its volume (direct total lesion volume control; ${cite('Zhang et al., 2014')}).`,
    volumeControl === 'none' && 'The statistic was not adjusted for lesion volume.',
    adjusted.length > 0 &&
      (test === 't'
        ? `The model adjusted for ${adjusted.join(', ')}, and its residuals were permuted (${cite('Freedman and Lane, 1983')}).`
        : `The score was first adjusted for ${adjusted.join(', ')} by linear regression.`),
    ...covariates.map((covariate) => `The covariate ${covariate.name} was ${describeCoding(covariate)}.`),
  ];
}

export function exclusionSentence(excluded: Exclusion[]): string {
  if (excluded.length === 0) return 'Nobody was left out.';
  // An image without a row has its own name in its reason.
  const groups = groupBy(excluded, ({ reason }) => reason.replace(/^(no row in the table) for .*/s, '$1'));
  const listed = [...groups].map(
    ([reason, members]) => `${count(members.length)} with ${reason} (${listSome(members.map(({ id }) => id))})`,
  );
  return `Left out ${excluded.length === 1 ? 'was' : 'were'} ${listed.join('; ')}.`;
}

export const mirrorNotes = (side: string | undefined, mirrored: string[] = [], most = Infinity): string[] =>
  side
    ? [
        `${plural(mirrored.length, 'lesion')} lay mostly in the other hemisphere, and ${mirrored.length === 1 ? 'was' : 'were'} flipped about x = 0 onto the ${side}${mirrored.length ? `: ${listSome(mirrored, most)}` : ''}.`,
      ]
    : [];

const survivors = ({ voxels, effectiveQ }: TfceFwer): string =>
  plural(voxels, 'voxel') + (effectiveQ === null ? '' : `, effective q = ${significant(effectiveQ, 2)}`);

function doubtSentence(entries: TfceFwer[]): string | false {
  const doubtful = entries.filter(mayAllBeFalse).map(({ v }) => `v = ${count(v)}`);
  return doubtful.length > 0 && `At ${doubtful.join(' and ')} fewer than v voxels survived, so they may all be false.`;
}

export function methodsOf(findings: Findings, least: number, cite: Cite): Sentences {
  const { options, subjects, fwer, fdr, bonferroni, clusters, tfce } = findings;
  const { symbol } = TESTS[options.test];
  const above = (threshold: number): string => `${options.tails === 2 ? `|${symbol}|` : symbol} > ${fixed(threshold)}`;
  return [
    `Voxel-based lesion-symptom mapping of ${options.score[0]}${findings.unit ? ` (in ${findings.unit})` : ''} in ${plural(subjects.used.length, 'participant')} was carried out with Voxelburst ${VERSION}.`,
    options.where !== undefined && `Rows of the table were used where ${conditionsOf(options.where).join(' and ')}.`,
    options.missing !== undefined && `Values of ${options.missing.join(' or ')} counted as missing.`,
    exclusionSentence(subjects.excluded),
    ...mirrorNotes(options.mirror, subjects.mirrored, 8),
    `The analysis covered the ${plural(findings.voxels, 'voxel')} (${plural(findings.patches, 'distinct lesion pattern')}) that were lesioned in at least ${plural(least, 'participant')} and spared in at least ${least}${options.mask ? `, within the mask ${options.mask}` : ''}.`,
    ...testSentences(options, findings.covariates, findings.df, cite),
    `Multiple comparisons were corrected by continuous permutation-based family-wise error control (${cite('Mirman et al., 2018')}) with ${count(options.permutations)} permutations (seed ${options.seed}), to hold the chance of v or more false-positive voxels at ${options.alpha}.`,
    ...exchangeabilitySentences(options, findings.strata ?? undefined),
    `The thresholds were ${fwer.map((entry) => `${above(entry.threshold)} for v = ${count(entry.v)} (${survivors(entry)})`).join(', ')}.`,
    doubtSentence(fwer),
    clusters.length > 0 &&
      `Cluster-size correction (${options.connectivity}-connectivity) used the same permutations: clusters had to exceed ${clusters.map(({ p, sizeThreshold }) => `${plural(sizeThreshold, 'voxel')} at p < ${decimal(p)}`).join(', ')}.`,
    tfce.length > 0 &&
      `Threshold-free cluster enhancement (E = 0.5, H = 2; ${cite('Smith and Nichols, 2009')}) was integrated exactly and corrected in the same way, leaving ${tfce.map(({ v, voxels }) => `${plural(voxels, 'voxel')} at v = ${count(v)}`).join(', ')}.`,
    doubtSentence(tfce),
    `For comparison, the false discovery rate procedure at q = ${options.fdrQ} (${cite('Genovese et al., 2002')}) left ${plural(fdr.bh.voxels, 'voxel')}, and Bonferroni correction ${count(bonferroni.voxels)}; applied to the permutations, they found something in at least ${percent(fdr.bh.familywiseRateAtLeast)} and in ${percent(bonferroni.familywiseRate)} of them.`,
  ];
}
