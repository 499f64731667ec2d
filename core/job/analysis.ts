import type { Files } from '../files/files.ts';
import type { Destination, Results } from './results.ts';
import type { Summary } from './summary.ts';

/** How finely a deployment divides the work. */
export interface Pace {
  workers: number;
  /** Bounds on the seconds of one chunk: long enough to outweigh its start-up, short enough to lose little in a retry. */
  shortest: number;
  longest: number;
  chunkSize?: number;
  /** The seconds after which a task is cut off, where there is such a limit. */
  timeOut?: number;
  /** How many files the dataset has. The orchestrator is not allowed to read the dataset and count them. */
  files?: number;
}

/** The seconds that no task should pass, by its estimate, whatever `chunkSize` says. It leaves room for a slow machine. */
export const longestTask = ({ longest }: Pace): number => 4 * longest;

/** What the orchestrator sees of a job. In the cloud its policy keeps it from the dataset. */
export interface JobView<Options> {
  options: Options;
  pace: Pace;
  /** A task's result, as `<stage>/<task>`, or one of its attachments, as `<stage>/<task>.<name>`. */
  load<T>(name: string): Promise<T>;
  /** The optional tasks that have failed, in the order of their scores and items. */
  failures(): Promise<Failure[]>;
}

/** An optional task that met bad input, or ran out of time or memory. It has no result. */
export interface Failure {
  stage: string;
  task: Task;
  message: string;
}

/** What a task, or the merge, sees of its job. */
export interface Job<Options> extends JobView<Options> {
  files(): Promise<Files>;
  /** Caches a costly value between the tasks that one worker runs. Only the latest value is kept. */
  keep<T>(name: string, make: () => Promise<T>): Promise<T>;
  /** Throws if the job was cancelled or deleted. A task that does not call it every second or so is ended by force. */
  checkpoint(): Promise<void>;
}

/** A piece of a stage: items `from` up to but not including `to`, of one score. In `group`, each contrast counts as a score. */
export interface Task {
  scoreIndex: number;
  from: number;
  to: number;
  /** The analysis that it belongs to, in a job that runs several. See scopes.ts. */
  scope?: string;
  /** Its failure ends its scope, and the rest of the job goes on. */
  optional?: boolean;
}

export const taskName = ({ scope, scoreIndex, from, to }: Task): string =>
  `${scope ? `${scope}-` : ''}${scoreIndex}-${from}-${to}`;

/** The shares of the merge are stored as a stage of this name. */
export const MERGE = 'merge';

export const singleTask = (scoreIndex: number): Task => ({ scoreIndex, from: 0, to: 1 });

export function splitTasks(scoreIndex: number, items: number, size: number): Task[] {
  return Array.from({ length: Math.ceil(items / size) }, (_, i) => ({
    scoreIndex,
    from: i * size,
    to: Math.min(items, (i + 1) * size),
  }));
}

/** No task reads fewer images than this. */
export const LEAST_BATCH = 4;

/** The `workersAhead` of a first stage, after which the job's images are read. */
export const readersAhead = async ({ pace }: JobView<unknown>): Promise<number> =>
  Math.ceil((pace.files ?? 0) / LEAST_BATCH);

/** Called by the orchestrator. It is a property and not a method, for which TypeScript would accept a function of a whole Job. */
type OfView<Options, T> = (job: JobView<Options>) => Promise<T>;

/** Tasks that can run at once, in any order, any number of times: each result follows from the request alone. */
export interface Stage<Options> {
  name: string;
  /** What the user is told while it runs. */
  label: string;
  /** Called by the orchestrator once the stages before are done, so it reads only small objects. */
  tasks: OfView<Options, Task[]>;
  /** About how many workers a later stage will want, so that they can be started while this one runs. Called like `tasks`. */
  workersAhead?: OfView<Options, number>;
  /** Where this gives false for a job's options, the job does not have the stage at all. */
  isNeeded?(options: Options): boolean;
  /** It has little or nothing to do, so the merge is started ahead during the stage before. */
  brief?: true;
  /** All its tasks have a scope. It may then have the name of one of the job's own stages. */
  scoped?: true;
  /** Attachments that are functions are made and stored one at a time, in order. */
  run(job: Job<Options>, task: Task): Promise<{ result: unknown; attachments?: Record<string, unknown> }>;
}

/** Parts of the merge that can run at once. Each writes result files; what it gives is kept as `merge/<task>`. */
export interface Shares<Options> {
  tasks: OfView<Options, Task[]>;
  /** Works out and keeps what does not depend on the last stage. A function that is started ahead calls it. */
  ready?(job: Job<Options>): Promise<unknown>;
  write(job: Job<Options>, task: Task, destination: Destination): Promise<WrittenShare>;
}

/** The attachments are stored apart from the rest, as those of a stage's task are. */
export type WrittenShare = Pick<Summary, 'files'> & { attachments?: Record<string, unknown> };

export interface Analysis<Options> {
  stages: Stage<Options>[];
  shares?: Shares<Options>;
  /** Writes the result files that the shares have not. The caller writes the summary, last. */
  merge(job: Job<Options>, results: Results): Promise<Summary>;
}
