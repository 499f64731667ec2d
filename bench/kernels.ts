import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { range } from '../core/arrays.ts';
import type { Walk } from '../core/cohort/walk.ts';
import { unpack } from '../core/files/stored.ts';
import { lesionEngine, type Design } from '../core/permute/lesion-engine.ts';
import { basisOf, centred, normalised } from '../core/stats/regression.ts';
import { fixed, significant } from '../core/text.ts';
import { fastest, MOSS, printTable, run, scratch, secondsOf } from './harness.ts';
import { profileJob } from './profiled-job.ts';

const ROUNDS = 6;

export const PYTHON = '/usr/bin/python3';

/** The t design of the moss cohort, with lesion volume as a covariate, and with what clusters need. */
export async function mossDesign(): Promise<Design> {
  const { objects } = await profileJob({ ...MOSS, score: ['behavior'], permutations: 19, clusterP: [0.001] });
  return { ...unpack<Design>('design', objects.get('prepare/0-0-1.design')), clusterP: [] };
}

/** Gives a function that times a run of a quarter of a second or so, in seconds a permutation. */
export function timerOf(design: Design): () => number {
  const engine = lesionEngine(design);
  const count = 32 * Math.ceil(0.25 / fastest(3, () => secondsOf(() => engine.run(0, 32))));
  return () => secondsOf(() => engine.run(0, count)) / count;
}

function numpyBaseline({ subjects, patches, steps, reached }: Walk): () => number {
  const words = Math.ceil(subjects / 32);
  const patterns = new Uint32Array(patches * words);
  for (let p = 0, step = 0; p < patches; p++) {
    if (p) patterns.copyWithin(p * words, (p - 1) * words, p * words);
    for (; step < reached[p]; step++) patterns[p * words + (steps[step] >> 6)] ^= 1 << ((steps[step] >> 1) & 31);
  }
  const file = join(scratch(), 'patterns');
  writeFileSync(file, patterns);
  // OpenBLAS is left to pick the best kernel for this processor.
  const env = { ...process.env, OPENBLAS_NUM_THREADS: '1', OPENBLAS_CORETYPE: undefined, OPENBLAS_L2_SIZE: undefined };
  return () => Number(run(PYTHON, ['bench/baseline.py', file, String(subjects)], env).stdout);
}

export async function kernels(): Promise<void> {
  const t = await mossDesign();
  const twoValued = normalised(centred(t.model.scores.map((score) => Number(score > 0))));
  const designs: Record<string, Partial<Design>> = {
    t: {},
    't, two tails': { tails: 2 },
    Welch: { test: 'welch' },
    Liebermeister: {
      test: 'liebermeister',
      model: { ...t.model, scores: twoValued, basis: basisOf(twoValued.length, []) },
    },
    'Brunner–Munzel': { test: 'brunner-munzel' },
    't with clusters at p = 0.001, 0.0001': { clusterP: [0.001, 0.0001] },
    't with TFCE': { tfce: true },
  };
  const names = ['NumPy baseline', ...Object.keys(designs)];
  const timers = Object.values(designs).map((changes) => timerOf({ ...t, ...changes }));
  const numpy = numpyBaseline(t.walk);
  // They take turns, so that a busy spell on the machine falls on all alike.
  const rounds = range(ROUNDS).map(() => [numpy(), ...timers.map((timer) => fastest(3, timer))]);
  const times = names.map((name, k) => [name, Math.min(...rounds.map((round) => round[k]))] as const);
  const baseline = times[0][1];
  printTable(
    `One permutation of the moss cohort on one core, v up to 1,000 (${fixed(t.walk.steps.length / t.walk.patches)} steps a patch)`,
    ['Kernel', 'ms', "× the baseline's time", "× the baseline's speed"],
    times.map(([name, seconds]) => [
      name,
      significant(1000 * seconds),
      significant(seconds / baseline, 2),
      significant(baseline / seconds),
    ]),
  );
}
