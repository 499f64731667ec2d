import { mean, range, sum } from '../../core/arrays.ts';
import type { Cohort } from '../../core/cohort/assemble.ts';
import { volumeOf } from '../../core/cohort/runs.ts';
import { candidatesOf, ConditionalTest, type CandidateKind, type Candidates } from '../../core/measures/conditional.ts';
import { doesAsWell, searchOf, trialsOf } from '../../core/measures/explanation.ts';
import { bundleMeasures, damagedIn, type Measure } from '../../core/measures/measures.ts';
import { explanationOf } from '../../core/measures/sets.ts';
import type { Explanation } from '../../core/measures/summary.ts';
import { testableAmong } from '../../core/measures/tests.ts';
import { shufflerOf } from '../../core/permute/shuffle.ts';
import { strataOf } from '../../core/permute/strata.ts';
import { leastLesions } from '../../core/sample/territory.ts';
import { fixed } from '../../core/text.ts';
import { printTable } from '../harness.ts';
import { measureOptionsOf } from './finders.ts';
import { aalParcels, damageTo, hcpCuts, leftArea, sharesOf } from './moss.ts';
import { normalsOf, nullDeficits, NULLS, standardised, withNoise } from './null-scores.ts';
import { inProcesses } from './parallel.ts';
import { sampleOf } from './trial.ts';
import { among, cohortNamed, COHORTS, drawOf } from './unequal.ts';

const STUDIES = 200;
const NULL_SETS = 400;

/** The candidates of some of a cohort's subjects: AAL's regions and the bundles. */
class Contest {
  readonly measures: Measure[];
  private readonly kinds: CandidateKind[];

  constructor(
    regions: Measure[],
    bundles: Measure[],
    readonly volumes: number[],
  ) {
    const least = leastLesions('10%', volumes.length);
    const [tested, connections] = [regions, bundles].map((all) => among(all, testableAmong(all, least)));
    this.measures = [...tested, ...connections];
    this.kinds = this.measures.map((_, m) => (m < tested.length ? 'place' : 'connection'));
  }

  private candidates(deficits: number[], seed: number): Candidates {
    const { measures, volumes, kinds } = this;
    const options = measureOptionsOf({ seed, permutations: 399 });
    const groups = strataOf(volumes, options.strata as number);
    return { ...candidatesOf(measures, { sample: sampleOf(deficits), volumes, groups }, options), kinds };
  }

  hasAnySet(deficits: number[], seed: number): boolean {
    return new ConditionalTest(this.candidates(deficits, seed), []).remains();
  }

  explain(deficits: number[], seed: number): Explanation & { survivors: number } {
    const candidates = this.candidates(deficits, seed);
    const search = searchOf(candidates);
    const passed = trialsOf(search).map((trial) => doesAsWell(candidates, search, trial));
    return {
      ...explanationOf(candidates, search, passed),
      survivors: search.before.filter((t) => t > search.threshold).length,
    };
  }
}

async function contestsOf(
  name: string,
): Promise<{ cohort: Cohort; regions: Measure[]; among(subjects: number, draw: number): Contest }> {
  const cohort = await cohortNamed(name);
  const cut = await hcpCuts(cohort);
  const [regions, bundles] = [sharesOf(await aalParcels(cohort)), bundleMeasures(cut.cuts, cut)];
  const volumes = cohort.lesions.map(volumeOf);
  return {
    cohort,
    regions,
    among(subjects, draw) {
      const indices = subjects < volumes.length ? drawOf(cohort, subjects, draw) : range(subjects);
      const own = (all: Measure[]): Measure[] =>
        all.map((measure) => ({ ...measure, values: among(measure.values, indices) }));
      return new Contest(own(regions), own(bundles), among(volumes, indices));
    },
  };
}

const drawn = <T>(items: T[], count: number, seed: number): T[] =>
  among(items, [...shufflerOf(items.length, 27)(seed).slice(0, count)]);

function sumOf(causes: ArrayLike<number>[]): number[] {
  const each = causes.map((values) => standardised(Array.from(values)));
  return each[0].map((_, s) => sum(each.map((values) => values[s])));
}

const ROWS: [cohort: string, subjects: number, causes: number, r: number][] = [
  ['moss', 131, 1, 0.8],
  ['moss', 131, 2, 0.8],
  ['moss', 131, 3, 0.8],
  ['moss', 60, 2, 0.8],
  ['moss', 131, 1, 0.5],
  ['moss', 131, 2, 0.5],
  ['unequal', 131, 1, 0.8],
  ['unequal', 131, 2, 0.8],
];

/** The causes are candidates. The figures are over the studies that have any set, but for the first. */
export async function withCauses([name, subjects, count, r]: (typeof ROWS)[number]): Promise<number[]> {
  const contests = await contestsOf(name);
  const studies = range(STUDIES).map((seed) => {
    const contest = contests.among(subjects, seed);
    const causes = drawn(contest.measures, count, seed);
    const deficits = withNoise(sumOf(causes.map(({ values }) => values)), r, normalsOf(seed, 'power'));
    return { causes: causes.map((cause) => cause.name), ...contest.explain(deficits, seed) };
  });
  const found = studies.filter(({ sets }) => sets.length);
  const share = (flags: boolean[]): number => mean(flags.map(Number));
  return [
    found.length / STUDIES,
    mean(found.map(({ survivors }) => survivors)),
    share(
      found.flatMap(({ causes, sets }) => causes.map((cause) => sets.some(({ members }) => members.includes(cause)))),
    ),
    share(
      found.flatMap(({ causes, sets }) => sets.map(({ members }) => causes.some((cause) => members.includes(cause)))),
    ),
    mean(found.flatMap(({ sets }) => sets.map(({ members }) => members.length))),
    share(found.map(({ sets }) => sets.length > count)),
  ];
}

export async function anySet([name, subjects]: [string, number]): Promise<number[]> {
  const contests = await contestsOf(name);
  return NULLS.map((score) =>
    mean(
      range(NULL_SETS).map((set) => {
        const contest = contests.among(subjects, set % 20);
        return Number(contest.hasAnySet(nullDeficits(score, contest.volumes, normalsOf(set, score)), set));
      }),
    ),
  );
}

const STRAINS = [
  'One region',
  'One bundle',
  'A Brodmann area',
  'Both of two regions (their product)',
  'Either of two regions (the larger)',
  'An untested region',
];
const AREAS = [6, 21, 22, 37, 39, 40, 44, 45];

/** What is said where the cause is of one sort, or is no candidate at all. */
export async function strained(strain: string): Promise<number[]> {
  const { cohort, regions, among: contestAmong } = await contestsOf('moss');
  const contest = contestAmong(131, 0);
  const tested = regions.filter(({ name }) => contest.measures.some((measure) => measure.name === name));
  const rare = regions.filter((region) => damagedIn(region) >= 5 && !tested.includes(region));
  const areas = await Promise.all(AREAS.map(async (area) => damageTo(await leftArea(area), cohort)));
  const studies = range(STUDIES / 2).map((seed) => {
    const two = drawn(tested, 2, seed);
    const combined = (join: (a: number, b: number) => number): number[] =>
      Array.from(two[0].values, (value, s) => join(value, two[1].values[s]));
    const alone = (from: Measure[]): [ArrayLike<number>, Measure[]] =>
      ((own) => [own[0].values, own])(drawn(from, 1, seed));
    const [damage, truth] = [
      alone(tested),
      alone(contest.measures.slice(tested.length)),
      [areas[seed % AREAS.length], []],
      [combined((a, b) => a * b), two],
      [combined(Math.max), two],
      alone(rare),
    ][STRAINS.indexOf(strain)] as [ArrayLike<number>, Measure[]];
    const deficits = withNoise(Array.from(damage), 0.8, normalsOf(seed, 'power'));
    return { truth, ...(deficits.every(Number.isFinite) ? contest.explain(deficits, seed) : { sets: [] }) };
  });
  const found = studies.filter(({ sets }) => sets.length);
  const allAre = (kind: string): number =>
    mean(found.map(({ sets }) => Number(sets.every((set) => set.kind === kind))));
  return [
    found.length / studies.length,
    mean(found.map(({ sets }) => sets.length)),
    mean(
      found.flatMap(({ truth, sets }) =>
        sets.map(({ members }) => (truth.length ? Number(truth.some(({ name }) => members.includes(name))) : NaN)),
      ),
    ),
    allAre('place'),
    allAre('connection'),
  ];
}

const cells = (values: (number | null)[]): string[] => values.map((value) => fixed(value));

export async function explanation(): Promise<void> {
  const rows = await inProcesses(import.meta.url, withCauses, ROWS);
  printTable(
    `What accounts for it, in ${STUDIES} studies a row, among AAL's regions and the bundles`,
    [
      'Cohort',
      'Causes',
      'r',
      'Any set',
      'Survivors',
      'Causes in a set',
      'Sets that hold a cause',
      'Size of a set',
      'A set too many',
    ],
    ROWS.map(([name, subjects, count, r], i) => [`${name}, ${subjects}`, count, r, ...cells(rows[i])]),
  );
  const settings = COHORTS.flatMap((name) => [60, 131].map((subjects): [string, number] => [name, subjects]));
  const rates = await inProcesses(import.meta.url, anySet, settings);
  printTable(
    `The share of ${NULL_SETS} null studies with any set`,
    ['Cohort', ...NULLS, 'Mean'],
    settings.map((setting, i) => [setting.join(', '), ...[...rates[i], mean(rates[i])].map((rate) => fixed(rate, 3))]),
  );
  const outcomes = await inProcesses(import.meta.url, strained, STRAINS);
  printTable(
    `Other causes, in ${STUDIES / 2} studies of moss at r = 0.8`,
    ['The cause', 'Any set', 'Sets', 'Sets that hold a part of it', 'Only places', 'Only connections'],
    STRAINS.map((strain, i) => [strain, ...cells(outcomes[i])]),
  );
}
