<script lang="ts">
  import Notice from '../parts/Notice.svelte';
  import { computer } from './computer.svelte.ts';

  const WHY =
    'This page stopped while a job ran, as it does when memory runs out. The files and the finished chunks are kept. Close other tabs and programs, and go on with one worker, which needs less; or run the job on a server, or with the voxelburst command.';
</script>

<Notice title="Jobs on this computer are paused" tone="warning" messages={computer.paused ? [WHY] : []}>
  <p class="row"><button onclick={() => computer.goOnGently()}>Go on with one worker</button></p>
</Notice>
