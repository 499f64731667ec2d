import { SingleBar } from 'cli-progress';
import type { Summary } from '../core/job/summary.ts';
import type { Progress } from '../core/api/schemas.ts';
import { numericColumns } from '../core/report/html.ts';
import { formatDuration } from '../core/text.ts';

/** A file or column name must not be able to move the cursor or recolour the terminal. */
const harmless = (text: string): string => text.replace(/[^\P{Cc}\n]/gu, '?');

export const tell = (text: string): void => void process.stderr.write(`${harmless(text)}\n`);

export const print = (text: string): void => void process.stdout.write(`${harmless(text)}\n`);

export function printSummary({ table, notes = [] }: Summary): void {
  const numeric = numericColumns(table);
  const widths = table[0].map((_, column) => table.reduce((width, row) => Math.max(width, row[column].length), 0));
  for (const row of table)
    print(
      row
        .map((cell, column) => (numeric[column] ? cell.padStart(widths[column]) : cell.padEnd(widths[column])))
        .join('  ')
        .trimEnd(),
    );
  for (const note of notes) print(note);
}

const LOG_MILLISECONDS = 2000;

/** A bar on a terminal; in a log, a line for each step and one every few seconds. */
export function showProgress(): { update(progress: Progress): void; stop(): void } {
  const bar = process.stderr.isTTY
    ? new SingleBar({
        format: '{label} {bar} {detail}',
        barsize: 28,
        barCompleteChar: '█',
        barIncompleteChar: '░',
        clearOnComplete: true,
        linewrap: true,
      })
    : undefined;
  let last = { step: '', at: 0 };
  return {
    update({ step, label, done, total, secondsLeft }) {
      const detail =
        total > 1
          ? `${Math.floor((100 * done) / total)}%${secondsLeft ? `, ${formatDuration(secondsLeft)} left` : ''}`
          : '';
      if (bar) {
        if (!last.step) bar.start(1, 0, { label, detail });
        bar.update(total ? done / total : 0, { label: label.padEnd(26), detail });
      } else if (step !== last.step || performance.now() - last.at > LOG_MILLISECONDS)
        tell(`${label} ${detail}`.trim());
      else return;
      last = { step, at: performance.now() };
    },
    stop: () => bar?.stop(),
  };
}

/** Aborted by the first Ctrl-C, or a request to terminate. A second Ctrl-C ends the process at once. */
export function interruption(): AbortSignal {
  const controller = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM'] as const) process.once(signal, () => controller.abort());
  return controller.signal;
}
