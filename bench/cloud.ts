import { sum } from '../core/arrays.ts';
import { flagOf } from '../core/errors.ts';
import { count, fixed, significant } from '../core/text.ts';
import type { JobRequest } from '../functions/records.ts';
import { groupStudy } from './group.ts';
import { MOSS, printTable, voxelburst } from './harness.ts';
import { profileJob, type Profile } from './profiled-job.ts';
import { simulate, type Costs } from './simulation.ts';
import type { Cost } from './traffic.ts';

const WORKERS = [10, 100, 1000];
const MOST_WORKERS = 1000;
const REAL_CHUNKS = 4;

const longestOf = (costs: Cost[]): Cost => costs.reduce((a, b) => (b.seconds > a.seconds ? b : a));

/**
 * A worker's first task of a stage costs what the longest did, and a later one the mean. A chunk goes by its length, and
 * a worker's first also pays for loading.
 */
function costsOf({ steps, warmUps }: Profile): Costs {
  const mean = (costs: Cost[]): Cost => ({
    seconds: sum(costs.map(({ seconds }) => seconds)) / costs.length,
    rounds: longestOf(costs).rounds,
  });
  return (event, warm) => {
    if (event.type === 'warm-up') return warmUps[event.role];
    if (event.type === 'merge') return steps.merge.costs.at(event.share?.from ?? -1) as Cost;
    const { costs, items } = steps[event.stage];
    const later = costs.length > 1 ? 1 : 0;
    const usual = mean(costs.slice(later));
    if (event.stage !== 'permute') return warm ? usual : longestOf(costs);
    const base = warm ? usual : costs[0];
    const size = sum(items.slice(later)) / (items.length - later);
    const more = (event.task.to - event.task.from - (warm ? size : items[0])) / size;
    const rounds = base.rounds.map((round) => (round.writes ? { ...round, bytes: (1 + more) * round.bytes } : round));
    return { seconds: base.seconds + more * usual.seconds, rounds };
  };
}

async function burst(profile: Profile, workers: number): Promise<{ seconds: number; cell: string }> {
  const request = (await profile.folder.request()) as JobRequest;
  const { seconds, state, usage, error } = await simulate(request, profile.objects, costsOf(profile), workers);
  if (state !== 'done' || !usage) return { seconds: NaN, cell: error?.message ?? String(state) };
  return {
    seconds,
    cell: `${fixed(seconds, 1)} s, $${significant(usage.estimatedCostUsd, 2)} (${count(usage.workers)})`,
  };
}

export async function cloud(): Promise<void> {
  const rows = [];
  for (const permutations of [1e4, 1e5, 1e6, 1e7]) {
    const options = { ...MOSS, score: ['ba45_damage'], deficit: 'high', permutations };
    const profile = await profileJob(options, MOST_WORKERS, 'lesion', REAL_CHUNKS);
    const cells = [];
    for (const workers of WORKERS) cells.push((await burst(profile, workers)).cell);
    const { seconds, megabytes } = profile.steps.merge;
    rows.push([count(permutations), ...cells, `${fixed(Math.max(...seconds), 1)} s, ${count(megabytes)} MB`]);
  }
  printTable(
    'SIMULATED time and cost of the moss job on AWS, with the workers in use',
    [
      'Permutations',
      ...WORKERS.map((workers) => `${count(workers)} workers`),
      'Longest share of the merge, measured here',
    ],
    rows,
  );
}

export async function groupCloud(): Promise<void> {
  const study = groupStudy(100);
  const profile = await profileJob({ ...study, tfce: true }, MOST_WORKERS, 'group', REAL_CHUNKS);
  const { seconds, cell } = await burst(profile, MOST_WORKERS);
  const flags = Object.entries(study).flatMap(([name, value]) => [flagOf(name), String(value)]);
  const here = voxelburst('group', ...flags, '--tfce', '--threads', '2').seconds;
  printTable(
    'group with TFCE and 10,000 shuffles, on 100 images of a 2 mm brain',
    ['Two threads, s', 'SIMULATED on up to 1,000 workers', 'Times sooner'],
    [[fixed(here, 1), cell, fixed(here / seconds, 1)]],
  );
  printTable(
    "Each step's longest task, measured here",
    ['Step', 'Seconds', 'MB to or from the store', 'Requests in a row'],
    Object.entries(profile.steps).map(([step, { costs }]) => {
      const { seconds, rounds } = longestOf(costs);
      return [step, fixed(seconds), fixed(sum(rounds.map(({ bytes }) => bytes)) / 1e6, 0), rounds.length];
    }),
  );
}
