import {
  linkToReport,
  list,
  page,
  PAGE_FILE,
  paragraph,
  REPORT_FILE,
  section,
  table as pageTable,
  type Content,
} from '../report/page.ts';
import { clipped, distinctNamer, listSome } from '../text.ts';
import type { Job } from './analysis.ts';
import { Results } from './results.ts';
import { SUMMARY_FILE, type Summary } from './summary.ts';

export interface Whole<Options = unknown> extends Pick<Summary, 'kind' | 'options'> {
  names: string[];
  /** What a part is, such as "Score". */
  heading: string;
  title: string;
  /** Names that no part's folder may have. */
  taken?: string[];
  /** How the parts are corrected for each other. */
  notes: string[];
  /** What the parts show together. */
  overview?(
    job: Job<Options>,
    summaries: Summary[],
  ): Promise<{ answer: string; notes: string[]; fields: object; figure: Content }>;
}

export const jointNote = (names: string[]): string =>
  `The family-wise thresholds hold over ${listSome(names, 12)} together: each permutation gave its largest value over all of them. FDR and Bonferroni are for each alone.`;

export const JOINT_ADVICE = '--joint gives one family-wise threshold over them all.';

export const aloneNote = (noun: string): string =>
  `Each ${noun} is corrected alone, so the chance of a false finding in some ${noun} grows with their number.`;

/** One result for each score or contrast, each in a subfolder, under an index. */
export async function mergeSubfolders<S extends Summary>(
  job: Job<unknown>,
  results: Results,
  { kind, options, names, heading, title, taken, notes, overview }: Whole,
  mergeOne: (scoreIndex: number, results: Results) => Promise<S>,
): Promise<Summary> {
  const parts = foldersOf(names, taken);
  const summaries: S[] = [];
  for (const [scoreIndex, { folder }] of parts.entries()) {
    await job.checkpoint();
    summaries.push(await results.addFolder(folder, (inner) => mergeOne(scoreIndex, inner)));
  }
  const common = (warning: string): boolean => summaries.every((summary) => summary.warnings.includes(warning));
  const warnings = summaries.flatMap((summary, scoreIndex) =>
    summary.warnings.map((warning) => (common(warning) ? warning : `${names[scoreIndex]}: ${warning}`)),
  );
  // A last column, such as that of cautions, may be missing from some.
  const header = summaries.map(({ table }) => table[0]).reduce((a, b) => (b.length > a.length ? b : a));
  const table = [
    [heading, ...header],
    ...summaries.flatMap((summary, scoreIndex) =>
      summary.table.slice(1).map((row) => [names[scoreIndex], ...header.map((_, c) => row[c] ?? '')]),
    ),
  ];
  const together = await overview?.(job, summaries);
  const remarks = [...(together?.notes ?? []), ...notes];
  results.addReport(
    () =>
      page({
        title,
        answer: together?.answer,
        lead: `Each ${heading.toLowerCase()} has a report of its own, in its folder.`,
        warnings,
        sections: [
          together?.figure,
          list(
            parts.map(({ score, folder }, scoreIndex) => [
              linkToReport(score, folder),
              summaries[scoreIndex].answer ? `: ${summaries[scoreIndex].answer}` : '',
            ]),
          ),
          remarks.map((note) => paragraph(note)),
          section('Side by side', pageTable(table)),
        ],
      }),
    warnings,
  );
  return results.finish({
    kind,
    options,
    inputs: summaries.flatMap(({ inputs }) => inputs),
    parts,
    ...(together && { answer: together.answer, ...together.fields }),
    table,
    notes: [...(together ? [together.answer] : []), ...remarks],
    maps: [],
    warnings,
  });
}

/** A folder name for each score that is safe, and distinct, on every file system. */
export function foldersOf(scores: string[], taken: string[] = []): { score: string; folder: string }[] {
  const distinct = distinctNamer([SUMMARY_FILE, REPORT_FILE, PAGE_FILE, ...taken]);
  return scores.map((score) => {
    const safe = clipped(
      score.replace(/[^\p{L}\p{N}_.-]+/gu, '_').replace(/^[.-]|\.$|^(?=(con|prn|aux|nul|com\d|lpt\d)(\.|$))/gi, '_'),
      60,
    );
    return { score, folder: distinct(safe) };
  });
}
