import { HostClient } from '../../../functions/browser/page.ts';
import { tabNotes } from './notes.ts';
import { keepSite } from './offline.ts';

/** A module whose one function gives a vector of zeros. */
const SIMD_PROBE = Uint8Array.of(
  ...[0, 97, 115, 109, 1, 0, 0, 0],
  ...[1, 5, 1, 96, 0, 1, 123, 3, 2, 1, 0],
  ...[10, 8, 1, 6, 0, 65, 0, 253, 15, 11],
);

const TOO_OLD =
  'This browser lacks WebAssembly SIMD, or has it turned off. Use a current Chrome, Edge or Firefox, without a locked-down mode.';
const NO_STORAGE =
  'This browser lets the site store nothing, as some do in a private window. Open it in an ordinary window, and allow it to keep site data.';
const LATER_FORMAT = 'This browser holds jobs of a later Voxelburst. They are untouched: reload to get that version.';

/** A worker holds a copy of the prepared data, so there is at most one for each gigabyte that the browser admits to. */
const THREADS = Math.max(
  1,
  Math.min(
    8,
    navigator.hardwareConcurrency || 2,
    Math.floor((navigator as { deviceMemory?: number }).deviceMemory ?? 4),
  ),
);

/** The analyses that run in this browser. */
class Computer {
  threads: number = $state(THREADS);
  /** Why nothing can run here, with the remedy. */
  obstacles: string[] = $state([]);
  /** The page last ended without closing, with a job under way. To go on unasked might end it the same way. */
  paused: boolean = $state(false);
  /** Known only where a browser gives it away, as Firefox and Safari do by refusing their file system. */
  forgetful: boolean = $state(false);
  readonly client: HostClient;
  readonly ready: Promise<void>;

  constructor() {
    const crashed = tabNotes.get('open') !== '';
    tabNotes.set('open', 'yes');
    addEventListener('pageshow', () => tabNotes.set('open', 'yes'));
    addEventListener('pagehide', () => this.paused || tabNotes.set('open', ''));
    this.client = new HostClient({ threads: THREADS, paused: false });
    // A tab that the browser put away to save memory did not close either.
    this.ready = this.look(crashed && !(document as { wasDiscarded?: boolean }).wasDiscarded);
  }

  /** Before a job starts here. */
  getReady(): void {
    if (this.obstacles.length) throw new Error(this.obstacles.join('\n'));
    keepSite();
    // Without this, a browser that is short of space may clear the site's storage.
    navigator.storage?.persist?.().catch(() => {});
  }

  goOnGently(): void {
    [this.threads, this.paused] = [1, false];
    this.client.restart({ threads: 1, paused: false });
  }

  private async look(crashed: boolean): Promise<void> {
    navigator.storage?.getDirectory?.().catch(() => (this.forgetful = true));
    if (typeof WebAssembly !== 'object' || !WebAssembly.validate(SIMD_PROBE)) this.obstacles.push(TOO_OLD);
    const unfinished = await this.client
      .hasUnfinishedJobs()
      .catch((error) => void this.obstacles.push(error.name === 'VersionError' ? LATER_FORMAT : NO_STORAGE));
    // A duplicated tab has the note too, but then the job is still running in the first.
    this.paused = Boolean(unfinished) && crashed && !(await navigator.locks?.query())?.held?.length;
    // A job that cannot run in this browser as it is now must wait, and not fail.
    const paused = this.paused || this.obstacles.length > 0;
    if (unfinished) this.client.restart({ threads: THREADS, paused });
  }
}

export const computer = new Computer();
