<script lang="ts">
  import type { Progress } from '../../../core/api/schemas.ts';
  import { WAKING } from '../../../core/api/transport.ts';
  import { range } from '../../../core/arrays.ts';
  import { count, formatDuration } from '../../../core/text.ts';

  const MOST_CELLS = 400;

  /** A job that is `stalled` is not known to be making progress, so no time is promised. */
  const { progress, stalled }: { progress: Progress; stalled: boolean } = $props();
  const { label, stepNumber, steps, done, total, running, secondsLeft, waking } = $derived(progress);
  const cells = $derived(Math.min(total, MOST_CELLS));
  const share = (tasks: number): number => (tasks * cells) / total;
</script>

<p role="status"><strong>{stepNumber ? `Step ${stepNumber} of ${steps}: ` : ''}{label}</strong></p>
{#if waking}<p class="help">{WAKING.why} The job then goes on by itself.</p>{/if}
{#if total > 1}
  <div role="progressbar" aria-label={label} aria-valuenow={done} aria-valuemin={0} aria-valuemax={total}>
    {#each range(cells) as cell (cell)}<span
        class:done={cell + 1 <= share(done)}
        class:running={cell < share(done + running)}
      ></span>{/each}
  </div>
  <p>
    {count(done)} of {count(total)} chunks{secondsLeft && !stalled
      ? `, about ${formatDuration(secondsLeft)} left`
      : ''}.
  </p>
{:else}
  <progress aria-label={label}></progress>
{/if}

<style>
  div {
    display: flex;
    flex-wrap: wrap;
    gap: 3px;
  }
  span {
    width: 18px;
    height: 18px;
    border-radius: 3px;
    background: #e3e7ee;
  }
  .running {
    background: #ffb347;
  }
  .done {
    background: var(--accent);
  }
</style>
