// One kind inside a study. It runs unchanged, and sees a job of its own, whose objects lie among the study's.
import type * as z from 'zod';
import { mapConcurrently } from '../../arrays.ts';
import { InputError } from '../../errors.ts';
import { DamagedObjectError } from '../../files/stored.ts';
import { whyNotStandard } from '../../image/space.ts';
import { inStandardSpace } from '../../image/templates.ts';
import { taskName, type Job, type JobView, type Stage, type Task } from '../../job/analysis.ts';
import { parseOptions } from '../../job/options.ts';
import { within, type Destination } from '../../job/results.ts';
import type { Figure } from '../../report/html.ts';
import type { StudyMember } from '../../sample/main-test.ts';
import type { Plan } from '../../sample/plan.ts';
import { loadImages } from '../../sample/read.ts';
import { MEMBERS, type MemberName, type ResolvedStudyOptions, type StudyOptions } from './options.ts';

export interface MemberKind {
  schema: z.ZodObject;
  analysis: StudyMember<unknown>;
}

/** A task's result, or why its kind failed. A share of the merge also has its report's figures. */
export interface Envelope<T = unknown> {
  value?: T;
  failure?: string;
  figures?: Figure[];
}

/** Part p of the k-th kind is part 4p + k of the study. */
export const slotOf = ({ scoreIndex }: Task): number => scoreIndex % MEMBERS.length;

/** The study has a plan of its own, and reads the images for all. */
export const stageNameOf = (name: string): string => (name === 'plan' ? 'parts' : name);
const SHARED_STAGE = 'read';

/** The steps in which a kind may find that it cannot go on, in their order. */
const FALLIBLE = ['plan', 'cut', 'prepare', 'merge'];

/** The anatomy that a kind needs, and the standard template that can be it. */
const ANATOMY: Partial<Record<MemberName, { option: 'atlas' | 'streamlines'; noun: string; template: string }>> = {
  regions: { option: 'atlas', noun: 'atlas', template: 'aal' },
  disconnection: { option: 'streamlines', noun: 'tractogram', template: 'hcp1065' },
};

export class Member {
  readonly name: MemberName;
  readonly analysis: StudyMember<unknown>;
  /** What it lacks, if it is not run, with the way to add it. */
  readonly leftOut?: string;
  private readonly options: unknown;

  constructor(
    private readonly slot: number,
    { schema, analysis }: MemberKind,
    given: StudyOptions,
    private readonly plan: Plan<ResolvedStudyOptions>,
  ) {
    const { strata, minLesions, score } = plan.options;
    this.name = MEMBERS[slot];
    this.analysis = analysis;
    // With the same seed and strata, every kind has the same shuffles.
    const shared = Object.entries({ ...given, strata, minLesions }).filter(([option]) => option in schema.shape);
    this.options = parseOptions(schema, Object.fromEntries(shared));
    const anatomy = ANATOMY[this.name];
    if (anatomy && !given[anatomy.option])
      this.leftOut = `There is no ${anatomy.noun}. Add one with --${anatomy.option}; "voxelburst templates get" fetches ${anatomy.template}.`;
    if (this.name === 'foci' && score.length === 0) this.leftOut = NO_FOCI;
  }

  /** The same, once the images are read. Fetching a template helps only where they lie on a template's grid. */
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

  private outerName(name: string): string {
    return name.replace(/^(\w+)\/(\d+)-/, (own, stage: string, scoreIndex: string) =>
      stage === SHARED_STAGE ? own : `${stageNameOf(stage)}/${Number(scoreIndex) * MEMBERS.length + this.slot}-`,
    );
  }

  /** Runs a step of the kind on its own view of the job, or of the orchestrator's view of it. */
  async within<J extends JobView<unknown>, T>(job: J, step: (own: J) => Promise<T>): Promise<T> {
    const load = async <V>(name: string): Promise<V> => {
      const stored = await job
        .load(this.outerName(name))
        .catch((error) => Promise.reject(error instanceof DamagedObjectError ? new DamagedObjectError([name]) : error));
      const bare = name.startsWith(`${SHARED_STAGE}/`) || name.includes('.');
      return (bare ? stored : (stored as Envelope).value) as V;
    };
    const keep: Job<unknown>['keep'] = (name, make) =>
      (job as unknown as Job<unknown>).keep(`${this.name}-${name}`, make);
    try {
      return await step({ ...job, options: this.options, load, keep });
    } catch (error) {
      throw error instanceof DamagedObjectError
        ? new DamagedObjectError(error.objects.map((name) => this.outerName(name)))
        : error;
    }
  }

  private stageOf(step: string): Pick<Stage<unknown>, 'tasks'> | undefined {
    return step === 'merge' ? this.analysis.shares : this.analysis.stages.find(({ name }) => name === step);
  }

  /** What its tasks of a step have left, by the part that each is of. */
  async envelopes<T>(job: JobView<unknown>, step: string): Promise<(Envelope<T> & Pick<Task, 'scoreIndex'>)[]> {
    const tasks = await this.within(job, async (own) => this.stageOf(step)?.tasks(own) ?? []);
    return mapConcurrently(tasks, 16, async (task) => ({
      ...(await job.load<Envelope<T>>(this.outerName(`${step}/${taskName(task)}`))),
      scoreIndex: task.scoreIndex,
    }));
  }

  /** Why it has failed, in the steps before this one; without a step, in any. */
  async failureBefore(job: JobView<unknown>, step?: string): Promise<string | undefined> {
    const next = step === undefined ? FALLIBLE.length : FALLIBLE.indexOf(step);
    // The other steps all lie between the last two.
    const before = FALLIBLE.slice(0, next);
    for (const earlier of this.isEssential ? [] : before) {
      const failed = (await this.envelopes(job, earlier)).find(({ failure }) => failure);
      if (failed) return failed.failure;
    }
    return undefined;
  }

  /** What `lesion` refuses is wrong with the cohort itself, and ends the study. */
  private get isEssential(): boolean {
    return this.name === 'lesion';
  }

  async standsAt(job: JobView<unknown>, step: string): Promise<boolean> {
    return !this.leftOut && !(await this.failureBefore(job, step));
  }

  /** Its tasks of a step, as the study's. */
  async tasks(job: JobView<unknown>, step: string): Promise<Task[]> {
    const stage = this.stageOf(step);
    if (!stage || !(await this.standsAt(job, step))) return [];
    return (await this.within(job, stage.tasks)).map((task) => ({
      ...task,
      scoreIndex: task.scoreIndex * MEMBERS.length + this.slot,
    }));
  }

  /** Bad input and want of memory end this kind alone. Anything else may pass, and is tried again. */
  private async guarded<T>(step: string, task: Task, work: (own: Task) => Promise<T>): Promise<Envelope<T>> {
    try {
      return { value: await work({ ...task, scoreIndex: Math.floor(task.scoreIndex / MEMBERS.length) }) };
    } catch (error) {
      if (this.isEssential || !FALLIBLE.includes(step) || !(error instanceof InputError || error instanceof RangeError))
        throw error;
      return { failure: error.message };
    }
  }

  async run(job: Job<unknown>, step: string, task: Task): ReturnType<Stage<unknown>['run']> {
    const stage = this.stageOf(step) as Stage<unknown>;
    const { value, failure } = await this.guarded(step, task, (own) =>
      this.within(job, (inner) => stage.run(inner, own)),
    );
    // The images were read in batches of the study's list, of which a kind may need only some.
    const result = step === 'plan' && value ? { ...(value.result as Plan), images: this.plan.images } : value?.result;
    return { result: { value: result, failure } satisfies Envelope, attachments: value?.attachments };
  }

  async write(job: Job<unknown>, task: Task, destination: Destination): Promise<Envelope> {
    const figures: Figure[] = [];
    const own: Destination = {
      ...within(destination, this.name),
      putUnderlay: this.isEssential ? destination.putUnderlay : undefined,
      keepFigures: (drawn) => void figures.push(...drawn),
    };
    const written = await this.guarded('merge', task, (share) =>
      this.within(job, (inner) => this.analysis.shares.write(inner, share, own)),
    );
    return { ...written, figures };
  }
}

export const NO_FOCI = 'Foci are not sought for a comparison.';
