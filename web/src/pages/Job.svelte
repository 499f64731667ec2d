<script lang="ts">
  import { onDestroy } from 'svelte';
  import type { JobStatus } from '../../../core/api/schemas.ts';
  import { isPassing, pause } from '../../../core/api/transport.ts';
  import { plural, significant } from '../../../core/text.ts';
  import Action from '../parts/Action.svelte';
  import Notice from '../parts/Notice.svelte';
  import AskAnother from '../result/AskAnother.svelte';
  import Progress from '../result/Progress.svelte';
  import Result from '../result/Result.svelte';
  import { computer } from '../hosts/computer.svelte.ts';
  import { sentAs } from '../hosts/notes.ts';
  import SendToServer from '../hosts/SendToServer.svelte';
  import { hasStatus, session, type Host } from '../session.svelte.ts';
  import { titleOf } from '../wording.ts';

  /** Well within the life of the links to the files. */
  const REFRESH_MILLISECONDS = 5 * 60_000;
  /** Cancelling a job that takes longer than this asks first. */
  const LONG_SECONDS = 60;

  /** A results folder that is only viewed cannot be run again. */
  const { id, readOnly }: { id: string; readOnly: boolean } = $props();
  let job: JobStatus | undefined = $state.raw();
  let failure: string[] = $state([]);
  let host = $state<Host>('server');
  let offline = $state(false);
  let filesDeleted = $state(false);
  const leaving = new AbortController();
  onDestroy(() => leaving.abort());

  async function follow(): Promise<void> {
    if (!readOnly) host = await session.hostOf(id);
    while (!leaving.signal.aborted) {
      try {
        const { dataset } = await session.clientAt(host).wait(id, {
          signal: leaving.signal,
          onStatus: (status) => ([job, offline, failure] = [status, false, []]),
        });
        if (!readOnly)
          filesDeleted = await session
            .clientAt(host)
            .dataset(dataset)
            .then(
              () => false,
              (error) => hasStatus(error, 404),
            );
        // This goes by the clock, because a timer does not run while the computer sleeps.
        for (const due = Date.now() + REFRESH_MILLISECONDS; Date.now() < due && !leaving.signal.aborted;)
          await pause(2000);
      } catch (error) {
        if (host === 'computer' && isPassing(error)) failure = session.explain(error);
        else if (!isPassing(error)) return void ([job, offline, failure] = [undefined, false, session.explain(error)]);
        else offline = true;
        await pause(2000);
      }
    }
  }
  void follow();

  const stalled = $derived(
    offline || failure.length > 0 || (host === 'computer' && (computer.paused || computer.obstacles.length > 0)),
  );
  const isLong = ({ created, progress }: JobStatus): boolean =>
    (Date.now() - Date.parse(created)) / 1000 + (progress.secondsLeft ?? 0) > LONG_SECONDS;

  async function cancel(): Promise<void> {
    job = await session.clientAt(host).cancel(id);
  }
</script>

<svelte:head><title>{job ? titleOf(job) : 'Job'} · Voxelburst</title></svelte:head>

<h1>{job ? titleOf(job) : 'Job'}</h1>
<Notice title="This job cannot be shown" messages={failure}><p><a href="#/jobs">See all jobs</a></p></Notice>
<Notice
  title="The connection is lost"
  tone="warning"
  messages={offline ? ['The job goes on without this page, which will catch up by itself.'] : []}
/>

{#if !job}
  {#if !failure.length}<p role="status">Loading the job…</p>{/if}
{:else if job.state === 'queued' || job.state === 'running'}
  <Progress progress={job.progress} {stalled} />
  <div class="row">
    <Action
      ask={isLong(job) ? 'Cancel this job? The work that it has done will be lost.' : undefined}
      failed="The job was not cancelled, and may still be running."
      run={cancel}
    >
      Cancel
    </Action>
    <span class="help">
      {host === 'server'
        ? 'You can close this page: the job goes on, and stays at this address.'
        : 'It runs on this computer while the site is open. If you close it, the job goes on from its finished chunks when you come back.'}
    </span>
  </div>
  {#if host === 'computer'}
    <Notice title="This job has to wait" messages={computer.obstacles} />
    {#if session.hasServer}<SendToServer {job} />{/if}
  {/if}
{:else}
  {#if sentAs(id) && !job.summary}
    <p role="status">This job was sent to the lab's server. <a href="#/jobs/{sentAs(id)}">Follow it there</a></p>
  {:else if job.summary}
    <Result {job} summary={job.summary} {readOnly} canRunAgain={!readOnly && !filesDeleted} />
  {:else if job.error}
    <Notice
      title={job.error.cause === 'input' ? 'The analysis could not use these inputs' : 'The analysis failed'}
      messages={job.error.message.split('\n')}
    >
      <p>
        {job.error.cause === 'input'
          ? 'Under “Run again with changes”, you can change the settings, and remove or replace files.'
          : 'Run it again. If it fails the same way, show this message to whoever runs this site.'}
      </p>
    </Notice>
    {#if host === 'computer' && session.hasServer && job.error.cause !== 'input' && !filesDeleted}<SendToServer
        {job}
      />{/if}
  {:else}
    <p role="status">This job was cancelled, and has no results.</p>
  {/if}
  {#if host === 'computer' && job.summary}
    <p class="help">
      This result is in this browser only. Download it to keep it: a private window forgets it on closing, and so does
      clearing the site's data.
    </p>
  {/if}
  {#if !readOnly && !filesDeleted && job.summary}<AskAnother {job} />{/if}
  {#if !readOnly}<div class="row">
      {#if filesDeleted}<span class="help">
          This job's input files have been deleted, so it cannot be run again.
        </span>{:else}<a class="button" href="#/jobs/{id}/again">Run again with changes</a>{/if}
      <a href="#/{job.kind}">Start a new analysis</a>
    </div>{/if}
  {#if job.usage.gbSeconds}
    <p class="help">
      {plural(job.usage.workers, 'worker')}, {significant(job.usage.gbSeconds)} GB-seconds, about ${significant(
        job.usage.estimatedCostUsd,
        2,
      )}.
    </p>
  {/if}
{/if}
