import { mean } from '../../arrays.ts';
import { optionError } from '../../errors.ts';
import { hashing } from '../../files/digests.ts';
import { readEffects, type Effects } from '../../fmri/effects.ts';
import { Parametric } from '../../inference/parametric.ts';
import type { Analysis } from '../../job/analysis.ts';
import { logTailOf } from '../../stats/distributions.ts';
import { EffectCells } from '../../stats/mixture.ts';
import { count, fixed, plural, significant } from '../../text.ts';
import type { PriorOptions } from './options.ts';
import { priorReport, type Estimate } from './report.ts';

interface Patient {
  effect: string;
  /** The number, mean and variance of the effects that survive. The last two are null with fewer than two voxels. */
  voxels: number;
  mean: number | null;
  variance: number | null;
}

/** μ and τ for the layers, from earlier patients: as in Table 1 of Durnez et al. (2013), and by a mixture. */
export const analysis: Analysis<PriorOptions> = {
  stages: [],
  async merge(job, results) {
    const { options } = job;
    const files = hashing(await job.files());
    checkLengths(options);
    const warnings: string[] = [];
    const patients: Patient[] = [];
    const cells = new EffectCells();
    for (const [i, effect] of options.effect.entries()) {
      await job.checkpoint();
      const own = <T>(list?: T[]): T | undefined => list?.[i] ?? list?.[0];
      const given = {
        effect,
        se: own(options.se),
        variance: own(options.variance),
        mean: own(options.mean),
        mask: own(options.mask),
        df: own(options.df),
        scale: options.scale,
      };
      const effects = await readEffects(files, given, warnings);
      cells.add(effects.effect, effects.se);
      patients.push({ effect, ...activeEffects(effects, options.fdrQ) });
    }
    const usable = patients.filter((patient) => patient.mean !== null);
    if (usable.length === 0)
      throw optionError(
        'effect',
        `no patient has two voxels that survive FDR at ${options.fdrQ}, so there is no activation to learn from. Check the maps.`,
      );
    for (const { effect } of patients.filter((patient) => patient.mean === null))
      warnings.push(`${effect} has fewer than two surviving voxels, and counts in the mixture only.`);
    const mu = mean(usable.map((patient) => patient.mean as number));
    const tau = Math.sqrt(mean(usable.map((patient) => patient.variance as number)));
    const table = [
      ['Patient', 'Active voxels', 'Mean effect', 'Variance'],
      ...patients.map((patient) => [
        patient.effect,
        count(patient.voxels),
        fixed(patient.mean, 3),
        fixed(patient.variance, 3),
      ]),
    ];
    const fitted = cells.fit(mu);
    const mixture = { mu: fitted.mu, tau: fitted.tau };
    const advice = adviceOn({ mu, tau }, mixture);
    warnings.push(...advice.warnings);
    const findings = { options, mu, tau, mixture, patients, table, notes: advice.notes, warnings };
    results.addReport(() => priorReport(findings), warnings);
    return results.finish({ kind: 'prior', inputs: await files.digests(), ...findings, maps: [] });
  },
};

/** If μ exceeds the mixture's estimate by this share, clearly more than β of the active voxels are ruled out. */
const NOTABLE_EXCESS = 0.25;

const BROAD =
  'Its τ exceeds its μ, so it has taken in deactivated voxels too. The layers will then rule out little, which errs on the safe side; a --mask of the regions that the task should activate sharpens it.';

function adviceOn(paper: Estimate, mixture: Estimate): { notes: string[]; warnings: string[] } {
  const flags = ({ mu, tau }: Estimate): string => `--mu ${significant(mu)} --tau ${significant(tau)}`;
  const leaning = `The paper's estimate is μ = ${significant(paper.mu)}, τ = ${significant(paper.tau)}. It counts significant voxels only, so it leans high, and a high μ rules out active tissue.`;
  if (mixture.mu <= 0) {
    return {
      notes: ['Neither estimate can be recommended for the layers.', leaning],
      warnings: [
        `The mixture's μ is ${significant(mixture.mu)}: these maps hold as much deactivation as activation. Check the sign of the contrast, or give a --mask of the regions that the task should activate.`,
      ],
    };
  }
  const differ = Math.abs(paper.mu - mixture.mu) > NOTABLE_EXCESS * mixture.mu;
  return {
    notes: [
      `For the layers: ${flags(mixture)} (recommended: the mixture over all voxels)`,
      ...(mixture.tau > mixture.mu ? [BROAD] : []),
      leaning,
    ],
    warnings: differ
      ? [
          `The two estimates differ much: μ is ${significant(paper.mu)} by the paper's method and ${significant(mixture.mu)} by the mixture. ${paper.mu > mixture.mu ? "In noisy maps only the largest effects are significant, so the paper's μ would rule out too much. Use the mixture's." : 'Try the layers with both: the lower μ rules out less.'}`,
        ]
      : [],
  };
}

function checkLengths(options: PriorOptions): void {
  const patients = options.effect.length;
  for (const field of ['se', 'variance', 'mean', 'mask', 'df'] as const) {
    const given = options[field]?.length ?? patients;
    if (given !== patients && !(given === 1 && (field === 'mask' || field === 'df'))) {
      throw optionError(
        field,
        `there are ${given} for ${plural(patients, 'effect')}. Give one for each patient, in the same order.`,
      );
    }
  }
}

function activeEffects({ effect, se, df }: Effects, q: number): Omit<Patient, 'effect'> {
  const statistic = effect.map((value, index) => value / se[index]);
  const { values } = new Parametric(
    { statistic, logP: statistic.map(logTailOf(df)), tails: 1, symbol: 't', meaning: {} },
    q,
  ).fdr(q, 'bh');
  const active = effect.filter((_, index) => values[index] !== 0);
  if (active.length < 2) return { voxels: active.length, mean: null, variance: null };
  const centre = mean(active);
  return {
    voxels: active.length,
    mean: centre,
    variance: (mean(active.map((value) => (value - centre) ** 2)) * active.length) / (active.length - 1),
  };
}
