import { mean, range } from '../../core/arrays.ts';
import { isConstant } from '../../core/stats/regression.ts';
import { fixed } from '../../core/text.ts';
import { printTable } from '../harness.ts';
import { lesionFinder, measureFinder, overallTestFinder } from './finders.ts';
import { FociTrials } from './foci-trial.ts';
import { aalParcels, damageTo, leftArea } from './moss.ts';
import { normalsOf, nullDeficits, NULLS, withNoise } from './null-scores.ts';
import { inProcesses } from './parallel.ts';
import { LesionTrials, sampleOf } from './trial.ts';
import { among, cohortNamed, COHORTS, drawOf } from './unequal.ts';

const SETS = 1000;
const SITES = 6;
/** The sets of a smaller cohort, or of sites, are spread over this many random draws. Draws differ in their rates. */
const DRAWS = 50;
/** The correlation of the deficit with the damage to BA 45, where power is measured. */
const EFFECT = 0.8;

const SETTINGS = [18, 30, 60, 131, 131].map((subjects, i) => ({ subjects, sites: i === 4 }));
const KINDS = ['`lesion`', 'The gate of `foci`', '`regions`'];
const SHUFFLES = ['default', 'other'];
const SCORES = [...NULLS, 'power'] as const;

/** By kind, score and shuffle: the share of the sets in which something is found. */
export async function ratesAt({
  name,
  subjects,
  sites,
}: {
  name: string;
  subjects: number;
  sites: boolean;
}): Promise<number[][][]> {
  const whole = await cohortNamed(name);
  const [parcels, damage] = [await aalParcels(whole), damageTo(await leftArea(45), whole)];
  const blocks = sites ? range(subjects).map((subject) => subject % SITES) : undefined;
  const shares = KINDS.map(() => SCORES.map(() => SHUFFLES.map(() => 0)));
  const draws = subjects < whole.lesions.length || sites ? DRAWS : 1;
  for (const draw of range(draws)) {
    const indices = drawOf(whole, subjects, draw);
    const cohort = { ...whole, lesions: among(whole.lesions, indices) };
    const trials = new LesionTrials(cohort, blocks);
    const { region, volumes } = trials.layout;
    const training = new FociTrials(cohort, region).training(volumes.map(Math.sin), blocks);
    const measures = parcels.map((parcel) => ({ name: parcel.name, values: among(parcel.damage, indices) }));
    const other = { slopeShare: trials.options({}).slopeShare ? 0 : 0.5 };
    const finders = [
      [{}, other].map((given) => lesionFinder(trials, given)),
      [{}, other].map((given) => overallTestFinder(training, given)),
      [{}, { slopeShare: 0 }].map((given) => measureFinder({ measures, volumes }, blocks, given)),
    ];
    for (let set = draw; set < SETS; set += draws)
      SCORES.forEach((score, row) => {
        const normal = normalsOf(set, score);
        const deficits =
          score === 'power' ? withNoise(among(damage, indices), EFFECT, normal) : nullDeficits(score, volumes, normal);
        // Nobody's BA 45 may be damaged, or everybody at the ceiling.
        if (!deficits.every(Number.isFinite) || isConstant(deficits)) return;
        finders.forEach((pair, kind) =>
          pair.forEach((finds, k) => (shares[kind][row][k] += Number(finds([sampleOf(deficits, blocks)], set)) / SETS)),
        );
      });
  }
  return shares;
}

/** The error rates of voxels, the gate and loads, in cohorts of several sizes. */
export async function sizes(): Promise<void> {
  const settings = COHORTS.flatMap((name) => SETTINGS.map((setting) => ({ name, ...setting })));
  const shares = await inProcesses(import.meta.url, ratesAt, settings);
  KINDS.forEach((kind, k) =>
    printTable(
      `${kind}, in ${SETS} sets: the default (and the other of --slope-share 0 and 0.5)`,
      ['Cohort', ...NULLS, 'Mean', `Power at r = ${EFFECT}`],
      settings.map(({ name, subjects, sites }, i) => {
        const rates = shares[i][k].slice(0, NULLS.length);
        const means = SHUFFLES.map((_, shuffle) => mean(rates.map((pair) => pair[shuffle])));
        const cells = [...rates, means, shares[i][k][NULLS.length]];
        return [
          `${name}, ${subjects}${sites ? ` in ${SITES} sites` : ''}`,
          ...cells.map(([own, other]) => `${fixed(own, 3)} (${fixed(other, 3)})`),
        ];
      }),
    ),
  );
}
