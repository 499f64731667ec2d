// What became of each analysis of a study.
import { mapConcurrently } from '../../arrays.ts';
import { MERGE, taskName, type Job } from '../../job/analysis.ts';
import type { Results } from '../../job/results.ts';
import type { Summary } from '../../job/summary.ts';
import type { Figure } from '../../report/html.ts';
import { NO_FOCI, type Member } from './member.ts';
import type { MemberName, StudyOptions } from './options.ts';
import type { Analysed, MemberResults, MemberSummary } from './summary.ts';
import type { Checked } from './verdict.ts';

/** A kind's results, by score, or why it has none. */
export interface Outcome extends Pick<Analysed, 'kind' | 'state' | 'reason'> {
  scores: NonNullable<MemberResults[MemberName]>[];
  folders: string[];
  /** The figures of its index page, where it has several scores. */
  figures: Figure[];
}

export async function finishMember(job: Job<StudyOptions>, member: Member, results: Results): Promise<Outcome> {
  const { name: kind, leftOut } = member;
  const reason = leftOut ? await member.whyLeftOut(job) : member.failureAmong(await job.failures())?.message;
  const outcome: Outcome = {
    kind,
    state: leftOut ? 'left out' : reason ? 'failed' : 'done',
    reason,
    scores: [],
    folders: [],
    figures: [],
  };
  if (reason) return outcome;
  const merge = (folder: Results): Promise<Summary> =>
    member.within(job, (view) => member.analysis.merge(view, folder));
  const { parts } = await results.addFolder(kind, merge, (figures) => (outcome.figures = figures));
  outcome.folders = parts?.map(({ folder }) => `${kind}/${folder}`) ?? [kind];
  await mapConcurrently(await member.tasks(job, MERGE, []), 16, async (task) => {
    const name = `${MERGE}/${taskName(task)}`;
    const [share, figures] = await Promise.all([job.load<MemberSummary>(name), job.load<Figure[]>(`${name}.figures`)]);
    // The share that writes the table of the null has no summary.
    if (share.kind) outcome.scores[task.scoreIndex] = { ...share, figures };
  });
  return outcome;
}

export function analysedOf(
  { kind, state, reason, folders }: Outcome,
  scoreIndex: number,
  { tests }: Checked,
): Analysed {
  const [p, folder] = [tests.find((test) => test.kind === kind)?.p, folders[scoreIndex]];
  // A member that failed after the overall test had used it has no folder, but its test counts.
  if (p !== undefined) return { kind, state: 'done', folder, p };
  if (state !== 'done') return { kind, state, reason };
  return { kind, state: 'left out', folder, reason: folder ? 'There are too few patients.' : NO_FOCI };
}
