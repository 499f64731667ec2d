// The error rates of questions that are not one score against one set of voxels.
import { featuresOf } from '../../core/analyses/foci/prepare.ts';
import { rowMakerOf, shapeOf, statisticOfContrast } from '../../core/analyses/group/contrast.ts';
import { contrastsOf } from '../../core/analyses/group/contrasts.ts';
import { fitSlab } from '../../core/analyses/group/fit.ts';
import { groupOptions } from '../../core/analyses/group/options.ts';
import { studyOfSample } from '../../core/analyses/group/table-design.ts';
import { extent, joinInto, mean, nonZeroIndices, range, sum } from '../../core/arrays.ts';
import type { Cohort } from '../../core/cohort/assemble.ts';
import { centresIn, Gaussians } from '../../core/foci/centres.ts';
import { parseOptions } from '../../core/job/options.ts';
import type { Found } from '../../core/measures/measures.ts';
import { testedAmong } from '../../core/measures/rows.ts';
import { DenseSource } from '../../core/permute/dense.ts';
import { Engine } from '../../core/permute/engine.ts';
import { differenceOf } from '../../core/sample/difference.ts';
import { fixed } from '../../core/text.ts';
import { printTable } from '../harness.ts';
import { lesionFinder, measureFinder, measureOptionsOf, measureRowsOf } from './finders.ts';
import { aalParcels, damageTo, leftArea } from './moss.ts';
import { normalsOf, nullDeficits, NULLS, standardised, type NullName } from './null-scores.ts';
import { inProcesses } from './parallel.ts';
import { LesionTrials, sampleOf, verdictsOf } from './trial.ts';
import { among, cohortNamed, COHORTS, drawOf } from './unequal.ts';

const SETS = 400;
const DRAWS = 10;
const SCORES = 10;
/** A smoothed lesion is zero below this share of its greatest possible value. */
const FAINT = 0.05;

interface Drawn extends Found {
  trials: LesionTrials;
  cohort: Cohort;
  /** Each subject's damage to BA 45. */
  damage: number[];
}

/** For one draw of a cohort: the function from a null's name and a set to whether each variant finds something. */
type Question = (drawn: Drawn) => (name: NullName, set: number) => boolean[];

const deficitsOf = ({ volumes }: Drawn, name: NullName, set: number): number[] =>
  nullDeficits(name, volumes, normalsOf(set, name));

const falseDiscoveries: Question = (drawn) => (name, seed) => {
  const [sample, given] = [sampleOf(deficitsOf(drawn, name, seed)), { permutations: 999, seed }];
  return [false, true].map((parametric) =>
    testedAmong(
      measureRowsOf(drawn, sample, measureOptionsOf(parametric ? { ...given, permutations: 19 } : given), parametric),
    ).some(({ q }) => q <= 0.05),
  );
};

/** Smoothed lesions as the images of `group`, with the deficit as its effect. */
const sparseMaps: Question = (drawn) => {
  const { trials, cohort, volumes } = drawn;
  const n = volumes.length;
  const region = { grid: cohort.grid, voxels: trials.layout.overlap.voxels };
  const centres = centresIn(region).filter((_, j) => j % 4 === 0);
  const smoothed = featuresOf(cohort, new Gaussians(region, centres, 8), centres.length);
  const faint = FAINT * extent(smoothed)[1];
  const maps = range(centres.length).map((j) =>
    smoothed.subarray(j * n, (j + 1) * n).map((value) => (value < faint ? 0 : value)),
  );
  const sums = range(n).map((s) => sum(maps.map((values) => values[s])));
  const tested = maps.filter((values) => nonZeroIndices(values).length >= n / 10);
  const data = joinInto(new Float32Array(tested.length * n), tested);
  return (name, seed) => {
    const options = parseOptions(groupOptions, {
      images: ['maps'],
      effect: 'deficit',
      permutations: 199,
      v: [1],
      seed,
    });
    const finds = (covariate: boolean, strata?: number[]): boolean => {
      const sample = {
        ...sampleOf(deficitsOf(drawn, name, seed)),
        covariates: covariate ? [{ name: 'volume', values: volumes }] : [],
      };
      const [contrast] = contrastsOf(studyOfSample(sample, options), options, strata);
      const { values, fit } = fitSlab(data, contrast);
      const source = new DenseSource(
        shapeOf(contrast, tested.length),
        statisticOfContrast(contrast, 1),
        [1],
        rowMakerOf(contrast),
      );
      return verdictsOf(new Engine(source.add(values), options), [extent(fit.statistic)[1]], options).v1.found;
    };
    return [finds(true, volumes), finds(false, sums), finds(true)];
  };
};

/** The scores share half of their noise. */
const battery: Question = (drawn) => {
  const finders = [lesionFinder(drawn.trials, {}), measureFinder(drawn, undefined, {})];
  return (name, set) => {
    const normal = normalsOf(set, name);
    const shared = drawn.volumes.map(normal);
    const samples = range(SCORES).map(() => {
      let s = 0;
      return sampleOf(nullDeficits(name, drawn.volumes, () => Math.SQRT1_2 * (shared[s++] + normal())));
    });
    return [...finders.map((finds) => finds(samples, set)), samples.some((sample) => finders[1]([sample], set))];
  };
};

/** Two scores with the same dependence on BA 45, and noise of their own. */
const comparison: Question = (drawn) => {
  const finders = [lesionFinder(drawn.trials, {}), measureFinder(drawn, undefined, {})];
  const cause = standardised(drawn.damage);
  return (name, set) => {
    const normal = normalsOf(set, name);
    const pair = ['a', 'b'].map((score) => ({
      name: score,
      deficit: 'high' as const,
      values: standardised(nullDeficits(name, drawn.volumes, normal)).map((value, s) => value + cause[s]),
    }));
    const samples = [pair, pair.toReversed()].map((two) => sampleOf(differenceOf(two).values));
    return finders.map((finds) => finds(samples, set));
  };
};

const QUESTIONS: Record<string, { subjects: number; ask: Question; rows: string[] }> = {
  q: { subjects: 30, ask: falseDiscoveries, rows: ['`regions`, q ≤ 0.05', '… with `--p-values parametric`'] },
  sparse: {
    subjects: 60,
    ask: sparseMaps,
    rows: [
      '`group`, sparse maps, `--volume-column`',
      "… with strata of the images' sums",
      '… with volume as a covariate alone',
    ],
  },
  joint: {
    subjects: 60,
    ask: battery,
    rows: ['`lesion --joint`, ten scores', '`regions --joint`, ten scores', '… without `--joint`'],
  },
  compare: { subjects: 60, ask: comparison, rows: ['`lesion --compare`', '`regions --compare`'] },
};

/** By null and row, the share of the sets in which something is found. */
export async function familyRates([question, name]: string[]): Promise<number[][]> {
  const { subjects, ask, rows } = QUESTIONS[question];
  const whole = await cohortNamed(name);
  const [parcels, damage] = [await aalParcels(whole), damageTo(await leftArea(45), whole)];
  const shares = NULLS.map(() => rows.map(() => 0));
  for (const draw of range(DRAWS)) {
    const indices = drawOf(whole, subjects, draw);
    const cohort = { ...whole, lesions: among(whole.lesions, indices) };
    const trials = new LesionTrials(cohort);
    const measures = parcels.map((parcel) => ({ name: parcel.name, values: among(parcel.damage, indices) }));
    const finds = ask({ cohort, trials, measures, volumes: trials.layout.volumes, damage: among(damage, indices) });
    for (let set = draw; set < SETS; set += DRAWS)
      NULLS.forEach((score, k) => finds(score, set).forEach((found, row) => (shares[k][row] += Number(found) / SETS)));
  }
  return shares;
}

export async function families(): Promise<void> {
  const asked = Object.keys(QUESTIONS).flatMap((question) => COHORTS.map((name) => [question, name]));
  const shares = await inProcesses(import.meta.url, familyRates, asked);
  printTable(
    `The share of ${SETS} sets in which anything is found`,
    ['Question', 'Cohort', ...NULLS, 'Mean'],
    asked.flatMap(([question, name], i) =>
      QUESTIONS[question].rows.map((label, row) => {
        const rates = shares[i].map((own) => own[row]);
        return [
          label,
          `${name}, ${QUESTIONS[question].subjects}`,
          ...[...rates, mean(rates)].map((rate) => fixed(rate, 3)),
        ];
      }),
    ),
  );
}
