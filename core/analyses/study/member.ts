// One kind inside a study. It runs unchanged, in a scope of the study's job.
import type * as z from 'zod';
import { whyNotStandard } from '../../image/space.ts';
import { inStandardSpace } from '../../image/templates.ts';
import {
  MERGE,
  type Failure,
  type Job,
  type JobView,
  type Stage,
  type Task,
  type WrittenShare,
} from '../../job/analysis.ts';
import { parseOptions } from '../../job/options.ts';
import { within, type Destination } from '../../job/results.ts';
import { withinScope, type Scope } from '../../job/scopes.ts';
import type { Figure } from '../../report/html.ts';
import { deficitOption } from '../../sample/direction.ts';
import type { StudyMember } from '../../sample/main-test.ts';
import { isPlanStage, type Plan } from '../../sample/plan.ts';
import { loadImages, readStage } from '../../sample/read.ts';
import { scoreTypeOf } from '../../sample/score-type.ts';
import type { MemberName, ResolvedStudyOptions, StudyOptions } from './options.ts';

export interface MemberKind {
  name: MemberName;
  schema: z.ZodObject;
  analysis: StudyMember<unknown>;
}

/** The study runs these once, for all its members. */
export const SHARED_STAGES: Stage<unknown>[] = [readStage];

export const NO_FOCI = 'Foci are not sought for a comparison.';

/** The anatomy that a kind needs, and the standard template that can be it. */
const ANATOMY: Partial<Record<MemberName, { option: 'atlas' | 'streamlines'; noun: string; template: string }>> = {
  regions: { option: 'atlas', noun: 'atlas', template: 'aal' },
  disconnection: { option: 'streamlines', noun: 'tractogram', template: 'hcp1065' },
};

export class Member {
  readonly name: MemberName;
  readonly analysis: StudyMember<unknown>;
  /** Why it is not run, and how to add what it lacks. */
  readonly leftOut?: string;
  private readonly scope: Scope;
  /** What `lesion` refuses is wrong with the cohort itself, so it ends the study. The other members are optional. */
  private readonly optional: boolean;
  /** The study's plan, with the samples that this kind can analyse. */
  private readonly plan: Plan<ResolvedStudyOptions>;

  constructor({ name, schema, analysis }: MemberKind, given: StudyOptions, plan: Plan<ResolvedStudyOptions>) {
    const { strata, minLesions, score, volumeControl, methods } = plan.options;
    const compares = 'compare' in schema.shape;
    const samples = plan.samples.filter(({ compared }) => compares || !compared);
    const deficit = compares ? given.deficit : deficitOption(samples.map((sample) => sample.score));
    // With the same seed and strata, every kind uses the same permutations.
    const settled = { deficit, strata, minLesions, volumeControl, methods };
    // `lesion` has no `methods`, by which a score with two values may count as continuous.
    const scoreType =
      samples.every((sample) => scoreTypeOf(sample, plan.options) === 'continuous') && methods === '0.3'
        ? 'continuous'
        : given.scoreType;
    // The study answers these itself, over regions and bundles together.
    const questions = { hypothesis: undefined, moderator: undefined };
    const options = Object.entries({ ...given, ...settled, scoreType, ...questions }).filter(
      ([key]) => key in schema.shape,
    );
    this.name = name;
    this.analysis = analysis;
    this.optional = name !== 'lesion';
    this.plan = { ...plan, samples };
    this.scope = {
      name,
      options: parseOptions(schema, Object.fromEntries(options)),
      sharedStages: SHARED_STAGES.map((stage) => stage.name),
    };
    const anatomy = ANATOMY[this.name];
    if (anatomy && !given[anatomy.option])
      this.leftOut = `There is no ${anatomy.noun}. Add one with --${anatomy.option}; "voxelburst templates get" fetches ${anatomy.template}.`;
    if (this.name === 'foci' && score.length === 0) this.leftOut = NO_FOCI;
  }

  /** `leftOut`, with advice that suits the images. A template helps only if they lie on a template's grid. */
  async whyLeftOut(job: Job<unknown>): Promise<string | undefined> {
    const anatomy = ANATOMY[this.name];
    if (!anatomy || !this.leftOut) return this.leftOut;
    const { option, noun, template } = anatomy;
    const { images } = await loadImages(job, this.plan);
    const grids = [...images.values()].filter(({ name }) => name !== this.plan.options.mask).map(({ grid }) => grid);
    if (grids.every(whyNotStandard))
      return `The lesions are not in a standard space, so the standard ${noun} cannot be used. Register them to MNI space, or give --${option} in their own space.`;
    return grids.every(inStandardSpace)
      ? this.leftOut
      : `The standard ${noun} is not used unasked, because the lesions' grid is not plainly that of an MNI template. If they are in MNI space, give --${option} ${template}; if not, give one in their own space.`;
  }

  /** Runs a step of the kind on its own view of the job. */
  within<J extends JobView<unknown>, T>(job: J, step: (view: J) => Promise<T>): Promise<T> {
    return withinScope(job, this.scope, step);
  }

  failureAmong(failures: Failure[]): Failure | undefined {
    return failures.find(({ task }) => task.scope === this.name);
  }

  /** Its tasks of a stage, or of the merge. It has none from the stage in which it failed onwards. */
  async tasks(job: JobView<unknown>, stage: string, failures: Failure[]): Promise<Task[]> {
    const steps = [...this.analysis.stages, { name: MERGE, tasks: this.analysis.shares.tasks }];
    const failed = steps.findIndex(({ name }) => name === this.failureAmong(failures)?.stage);
    const step = steps.slice(0, failed < 0 ? undefined : failed).find(({ name }) => name === stage);
    if (!step || this.leftOut) return [];
    return (await this.within(job, step.tasks)).map((task) => ({ ...task, scope: this.name, optional: this.optional }));
  }

  run(job: Job<unknown>, name: string, { scoreIndex, from, to }: Task): ReturnType<Stage<unknown>['run']> {
    const stage = this.analysis.stages.find((own) => own.name === name) as Stage<unknown>;
    return this.within(job, async (view) =>
      isPlanStage(stage) ? { result: await stage.derive(view, this.plan) } : stage.run(view, { scoreIndex, from, to }),
    );
  }

  /** Writes a share of its merge into its folder. The figures are kept for the study's report. */
  async write(job: Job<unknown>, { scoreIndex, from, to }: Task, destination: Destination): Promise<WrittenShare> {
    const figures: Figure[] = [];
    const folder: Destination = {
      ...within(destination, this.name),
      putUnderlay: this.optional ? undefined : destination.putUnderlay,
      keepFigures: (drawn) => void figures.push(...drawn),
    };
    const share = await this.within(job, (view) => this.analysis.shares.write(view, { scoreIndex, from, to }, folder));
    return { ...share, attachments: { figures } };
  }
}
