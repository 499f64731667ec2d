// The stage that fits a kind's model many times: once for each fold, and then for whatever else the kind needs.
import { batchesOf, mapConcurrently, range } from '../arrays.ts';
import { splitTasks, taskName, type Job, type JobView, type Stage, type Task } from '../job/analysis.ts';
import { FOLDS } from '../stats/accuracy.ts';
import {
  crossValidated,
  predictFolds,
  type CrossValidated,
  type Fitter,
  type HeldOut,
  type PredictionDesign,
} from './cross-validation.ts';

export interface Refitting<Options, Further> {
  label: string;
  /** How many fits follow the folds, and how many fits are made together. */
  further(options: Options): number;
  batch: number;
  /** For each score, the seconds of one fit; nothing where it has no model. */
  seconds(job: JobView<Options>): Promise<(number | null | undefined)[]>;
  /** `fitFurther` adds the further fits of these numbers to what its task has so far. */
  load(
    job: Job<Options>,
    scoreIndex: number,
  ): Promise<{ design: PredictionDesign; fit: Fitter; fitFurther(numbers: number[], sofar?: Further): Further }>;
}

interface Refits<Further> {
  heldOut: HeldOut[];
  further?: Further;
  withSide?: true;
}

export interface RefitStage<Options, Further> extends Stage<Options> {
  /** Nothing, where the score has no model. */
  predictions(job: Job<Options>, scoreIndex: number): Promise<CrossValidated | undefined>;
  /** Calls `visit` with each task's further fits, in no fixed order. */
  visitFurther(job: Job<Options>, scoreIndex: number, visit: (further: Further) => void): Promise<void>;
}

export function refitStageOf<Options extends { seed: number }, Further>({
  label,
  further,
  batch,
  seconds,
  load,
}: Refitting<Options, Further>): RefitStage<Options, Further> {
  async function tasks(job: JobView<Options>): Promise<Task[]> {
    const { workers, shortest, longest } = job.pace;
    const fits = FOLDS + further(job.options);
    return (await seconds(job)).flatMap((each, scoreIndex) => {
      if (!each) return [];
      const ofTask = Math.min(longest, Math.max(shortest, (each * fits) / (4 * workers)));
      return splitTasks(scoreIndex, fits, batch * Math.ceil(ofTask / each / batch));
    });
  }
  async function visitTasks(
    job: Job<Options>,
    scoreIndex: number,
    wanted: (task: Task) => boolean,
    visit: (refits: Refits<Further>) => void,
  ): Promise<void> {
    const own = (await tasks(job)).filter((task) => task.scoreIndex === scoreIndex && wanted(task));
    await mapConcurrently(own, 8, async (task) => visit(await job.load(`refit/${taskName(task)}`)));
  }
  return {
    name: 'refit',
    label,
    tasks,
    async run(job, { scoreIndex, from, to }) {
      const { design, fit, fitFurther } = await job.keep(`training-${scoreIndex}`, () => load(job, scoreIndex));
      const result: Refits<Further> = {
        heldOut: [],
        withSide: design.terms.some(({ role }) => role === 'side') || undefined,
      };
      for (const numbers of batchesOf(range(to).slice(from), batch)) {
        await job.checkpoint();
        const [folds, others] = [numbers.filter((k) => k < FOLDS), numbers.filter((k) => k >= FOLDS)];
        result.heldOut.push(...predictFolds(design, fit, folds, job.options.seed));
        if (others.length)
          result.further = fitFurther(
            others.map((k) => k - FOLDS),
            result.further,
          );
      }
      return { result };
    },
    async predictions(job, scoreIndex) {
      const all: Refits<Further>[] = [];
      await visitTasks(
        job,
        scoreIndex,
        ({ from }) => from < FOLDS,
        (refits) => all.push(refits),
      );
      return all.length
        ? { ...crossValidated(all.flatMap(({ heldOut }) => heldOut)), withSide: all[0].withSide }
        : undefined;
    },
    visitFurther: (job, scoreIndex, visit) =>
      visitTasks(
        job,
        scoreIndex,
        ({ to }) => to > FOLDS,
        (refits) => visit(refits.further as Further),
      ),
  };
}
