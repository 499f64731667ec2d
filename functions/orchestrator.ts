import { loadAnalysis } from '../core/analyses/registry.ts';
import type { JobError, Progress } from '../core/api/schemas.ts';
import { MERGE, taskName, type Task } from '../core/job/analysis.ts';
import { FanOut, type Ending } from './fan-out.ts';
import { jobContext } from './job-context.ts';
import { failure, JobFolder, StoppedError, SUMMARY, WORK } from './job-folder.ts';
import { Account, overCap, usedThisMonth } from './ledger.ts';
import { Meter } from './meter.ts';
import type { Clock, Invoker, JobRef, Log, Store, WorkEvent } from './ports.ts';
import type { JobRequest } from './records.ts';
import { Repairs, resultOf } from './repairs.ts';
import type { Settings } from './settings.ts';
import { Throttle } from './throttle.ts';
import { DeniedError, kindOf } from './trouble.ts';
import { Warmer } from './warmer.ts';
import { outcomeOf } from './worker.ts';

export interface Services {
  store: Store;
  invoker: Invoker;
  clock: Clock;
  settings: Settings;
  log: Log;
}

export interface TurnOptions {
  /** When this invocation will be cut off, by the clock. */
  deadline?: number;
  /** The seconds that its function took to start, which are billed with this invocation. */
  startUp?: number;
  /** Stops the turn and leaves the job unfinished, to be taken up again. */
  signal?: AbortSignal;
  /** Calls in flight, in place of the number that the job was begun with. */
  width?: number;
  onProgress?(progress: Progress): void;
}

/** The share of the calls in flight that is kept for second copies. */
const FOR_COPIES = 0.05;

/** Takes charge of a job for one invocation: lists what is done, invokes what is missing, and repeats. */
export async function takeTurn(
  services: Services,
  job: JobRef,
  turn: number,
  options: TurnOptions = {},
): Promise<void> {
  const { store, clock, settings, log } = services;
  const folder = new JobFolder(store, job);
  try {
    const [request, wanted, earlier] = await Promise.all([folder.request(), folder.wanted(), folder.heartbeat()]);
    if (!request || !wanted || !(await folder.claimTurn(turn, clock.now()))) return;
    log({ event: 'turn', job: job.id, turn });
    const meter = new Meter(clock, settings, earlier, options.startUp);
    await new Turn(services, folder, request, turn, meter, options).run();
  } catch (error) {
    if (error instanceof StoppedError) return;
    log({ event: 'turn-failed', job: job.id, turn, error: kindOf(error) });
    const outcome = outcomeOf(error);
    if (outcome.type !== 'failed' || !outcome.lasting) throw error;
    // The next turn would meet the same full disk, denial or damaged request, and the job would read as running for ever.
    await folder.close(failure('start', outcome.message));
  }
}

class Turn {
  private readonly stop = new AbortController();
  private readonly throttle: Throttle;
  private readonly account: Account;
  private readonly warmer?: Warmer;
  /** Set once a beat finds that the job cannot go on. */
  private halted?: Ending;

  constructor(
    private readonly services: Services,
    private readonly folder: JobFolder,
    private readonly request: JobRequest,
    private readonly turn: number,
    private readonly meter: Meter,
    private readonly options: TurnOptions,
  ) {
    const { store, invoker, clock, settings } = services;
    this.throttle = new Throttle(
      Math.min(options.width ?? request.pace.workers, Math.floor(settings.calls * (1 - FOR_COPIES))),
    );
    this.account = new Account(store, folder.ref.lab, clock.now());
    const warm = settings.warmUps && invoker.warm?.bind(invoker);
    if (warm)
      this.warmer = new Warmer({
        call: (role, signal) =>
          meter.count(role, warm({ type: 'warm-up', job: folder.ref, role, kind: request.kind }, signal)),
        clock,
        throttle: this.throttle,
        sockets: settings.calls * (1 - FOR_COPIES),
      });
    this.stop.signal.addEventListener('abort', () => this.warmer?.stop());
    options.signal?.addEventListener('abort', () => this.stop.abort(), { signal: this.stop.signal });
    if (options.signal?.aborted) this.stop.abort();
  }

  async run(): Promise<void> {
    const { folder, meter, turn } = this;
    const { invoker, settings, log } = this.services;
    const endBeats = this.startBeats();
    const reached = await (turn > settings.turns ? Promise.resolve(this.tooLong()) : this.reconcile())
      .finally(endBeats)
      .finally(() => this.account.book(meter.gbSecondsOfTurn));
    const ending = (reached.type === 'stopped' && this.halted) || reached;
    log({
      event: 'turn-ended',
      job: folder.ref.id,
      turn,
      step: meter.progress.step,
      outcome: ending.type,
      error: ending.type === 'failed' ? ending.error : undefined,
    });
    if (ending.type === 'out-of-time' || ending.type === 'stopped')
      // The beat only carries the count of use onward, which is no reason to fail a job.
      await this.beat().catch(() => {});
    if (ending.type === 'out-of-time') return invoker.send({ type: 'turn', job: folder.ref, turn: turn + 1 });
    if (ending.type === 'stopped') return (await folder.wanted()) ? undefined : folder.clearWork();
    const error = ending.type === 'done' ? undefined : errorOf(ending, meter.progress);
    await folder.close({ state: error ? 'failed' : 'done', error, progress: meter.progress, usage: meter.usage });
  }

  private tooLong(): Ending {
    const message = `The job did not finish in ${this.services.settings.turns} runs of the orchestrator, the most that a job may take. Ask for more workers or fewer permutations, or raise the account's concurrency quota.`;
    return { type: 'failed', message, error: 'TooManyTurns' };
  }

  private async reconcile(): Promise<Ending> {
    const { folder } = this;
    const repairs = new Repairs(folder);
    for (;;) {
      const ending = await this.runSteps().catch((error) => {
        const outcome = outcomeOf(error);
        // The store is out of reach for now. The job stays open, and is started again once its heartbeat is stale.
        if (outcome.type === 'failed' && !outcome.lasting) throw error;
        return outcome;
      });
      if (ending.type !== 'damaged') return ending;
      const objects = repairs.beyondRepair(ending.objects);
      if (objects.length) return { type: 'damaged', objects };
      this.services.log({ event: 'repair', job: folder.ref.id, step: this.meter.progress.step });
      await repairs.mend(ending.objects);
    }
  }

  private async runSteps(): Promise<Ending> {
    const { folder, meter } = this;
    const job = folder.ref;
    const [{ stages: all, shares }, merged] = await Promise.all([
      loadAnalysis(this.request.kind),
      folder.store.has(folder.prefix + SUMMARY),
    ]);
    const context = jobContext(folder, this.request);
    const stages = all.filter((stage) => stage.isNeeded?.(context.options) ?? true);
    const steps = stages.length + 1;
    for (const [index, { name, label, tasks, workersAhead }] of merged ? [] : stages.entries()) {
      const step = { step: name, label, stepNumber: index + 1, steps };
      const missing = await this.missingOf(step, tasks(context));
      if (missing.length && workersAhead) this.warmer?.prepare('task', () => workersAhead(context));
      if (missing.length && index === stages.findLastIndex(({ brief }) => !brief))
        this.warmer?.prepare('merge', async () => (await shares?.tasks(context))?.length ?? 1);
      const ending = await this.fanOut(missing.map((task) => ({ type: 'task', job, stage: name, task })));
      if (ending.type !== 'done') return ending;
    }
    const step = { step: MERGE, label: 'Writing the results', stepNumber: steps, steps };
    if (shares && !merged) {
      const missing = await this.missingOf(step, shares.tasks(context));
      const ending = await this.fanOut(missing.map((share) => ({ type: 'merge', job, share })));
      if (ending.type !== 'done') return ending;
    }
    meter.beginStep({ ...step, done: Number(merged), total: 1 });
    return this.fanOut(merged ? [] : [{ type: 'merge', job }]);
  }

  /** Begins a step, and gives those of its tasks that have no result yet. */
  private async missingOf(
    step: Pick<Progress, 'step' | 'label' | 'stepNumber' | 'steps'>,
    planned: Promise<Task[]>,
  ): Promise<Task[]> {
    const { folder, meter } = this;
    const prefix = `${WORK}${step.step}/`;
    meter.beginStep({ ...step, done: 0, total: 0 });
    const [tasks, objects] = await Promise.all([planned, folder.list(prefix)]);
    // A power cut may leave any number of them empty, which shows without reading them.
    const empty = objects.filter(({ size }) => size === 0).map(({ name }) => resultOf(name));
    if (empty.length) await folder.store.delete(empty.map((name) => folder.prefix + prefix + name));
    const done = new Set(objects.map(({ name }) => name));
    for (const name of empty) done.delete(name);
    const missing = tasks.filter((task) => !done.has(taskName(task)));
    meter.beginStep({ ...step, done: tasks.length - missing.length, total: tasks.length });
    return missing;
  }

  private async fanOut(events: WorkEvent[]): Promise<Ending> {
    const { invoker, clock, settings } = this.services;
    const { meter, throttle, options } = this;
    const onChange = (done: number, running: number, waking = false): void => {
      // The merge has slept as long as the workers, and can wake meanwhile.
      if (waking && !meter.progress.waking) this.warmer?.prepare('merge', async () => 1);
      meter.advance(done, running, waking);
      options.onProgress?.(meter.progress);
    };
    const call = (event: WorkEvent, signal: AbortSignal): ReturnType<Invoker['call']> =>
      meter.count(event.type, invoker.call(event, signal));
    this.warmer?.makeRoom(events.length);
    const ending = await new FanOut(events, {
      call,
      clock,
      throttle,
      settings,
      deadline: options.deadline ?? Infinity,
      signal: this.stop.signal,
      onChange,
    }).run();
    if (ending.type === 'done' && events.length) onChange(events.length, 0);
    return ending;
  }

  private beat(): Promise<void> {
    return this.folder.beat({ at: this.services.clock.now(), progress: this.meter.progress, usage: this.meter.usage });
  }

  private async holdToCap(): Promise<void> {
    const { store, clock, settings } = this.services;
    await this.account.book(this.meter.gbSecondsOfTurn);
    const used = await usedThisMonth(store, this.folder.ref.lab, clock.now());
    if (used < settings.monthlyGbSeconds) return;
    this.halt(overCap(used, settings.monthlyGbSeconds), 'MonthlyCap');
  }

  private halt(message: string, error: string): void {
    this.halted = { type: 'failed', message, error };
    this.stop.abort();
  }

  /** Shows that the job is alive, and stops the turn if the job is cancelled, deleted, taken over, or over the cap. */
  private startBeats(): () => Promise<void> {
    const { clock, settings } = this.services;
    let current = Promise.resolve();
    let callOff = (): void => {};
    let booked = clock.now();
    const once = async (): Promise<void> => {
      const [wanted, superseded] = await Promise.all([this.folder.wanted(), this.folder.hasTurn(this.turn + 1)]);
      if (!wanted || superseded) return this.stop.abort();
      await this.beat();
      if (clock.now() - booked < settings.booking) return;
      booked = clock.now();
      await this.holdToCap();
    };
    // A missed beat does no harm; if they are all missed, the sweep takes over. After a denial the next turn would miss them too.
    const missed = (error: unknown): void => {
      if (error instanceof DeniedError) this.halt(error.message, error.name);
    };
    const schedule = (): void => {
      if (!this.stop.signal.aborted)
        callOff = clock.after(settings.beat, () => void (current = once().catch(missed).then(schedule)));
    };
    schedule();
    return () => {
      this.stop.abort();
      callOff();
      return current;
    };
  }
}

function errorOf(ending: Extract<Ending, { type: 'failed' | 'bad-input' | 'damaged' }>, { step }: Progress): JobError {
  if (ending.type === 'bad-input')
    return {
      step,
      cause: 'input',
      message: ending.problems.map(({ message }) => message).join('\n'),
      problems: ending.problems,
    };
  const task =
    ending.type === 'failed' && ending.event?.type === 'task' ? ` on task ${taskName(ending.event.task)}` : '';
  const why =
    ending.type === 'failed'
      ? ending.message
      : `The stored object ${ending.objects[0]} was damaged again each time it was made.`;
  return { step, cause: 'system', message: `The step "${step}" failed${task}. ${why}`, problems: [] };
}
