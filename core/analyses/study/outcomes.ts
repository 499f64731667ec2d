// What became of each analysis of a study.
import type { Job } from '../../job/analysis.ts';
import { Results } from '../../job/results.ts';
import type { Summary } from '../../job/summary.ts';
import type { Figure } from '../../report/html.ts';
import { Member, NO_FOCI } from './member.ts';
import type { MemberName, StudyOptions } from './options.ts';
import type { Analysed, MemberResults, MemberSummary } from './summary.ts';
import type { Checked } from './verdict.ts';

/** A kind's results, by score, or why it has none. */
export interface Outcome extends Pick<Analysed, 'kind' | 'state' | 'reason'> {
  scores: NonNullable<MemberResults[MemberName]>[];
  folders: string[];
  /** Those of its index, where it has several scores. */
  figures: Figure[];
}

export async function finishMember(job: Job<StudyOptions>, member: Member, results: Results): Promise<Outcome> {
  const { name: kind, leftOut } = member;
  const reason = await (leftOut ? member.whyLeftOut(job) : member.failureBefore(job));
  const outcome: Outcome = {
    kind,
    state: leftOut ? 'left out' : reason ? 'failed' : 'done',
    reason,
    scores: [],
    folders: [],
    figures: [],
  };
  if (reason) return outcome;
  const merge = (inner: Results): Promise<Summary> => member.within(job, (own) => member.analysis.merge(own, inner));
  const { parts } = await results.addFolder(kind, merge, (figures) => (outcome.figures = figures));
  outcome.folders = parts?.map(({ folder }) => `${kind}/${folder}`) ?? [kind];
  for (const { scoreIndex, value, figures = [] } of await member.envelopes<MemberSummary>(job, 'merge'))
    if (value?.kind) outcome.scores[scoreIndex] = { ...value, figures };
  return outcome;
}

export function analysedOf(
  { kind, state, reason, folders }: Outcome,
  scoreIndex: number,
  { tests }: Checked,
): Analysed {
  if (state !== 'done') return { kind, state, reason };
  if (!folders[scoreIndex]) return { kind, state: 'left out', reason: NO_FOCI };
  const p = tests.find((test) => test.kind === kind)?.p;
  return p === undefined
    ? { kind, state: 'left out', folder: folders[scoreIndex], reason: 'There are too few patients.' }
    : { kind, state, folder: folders[scoreIndex], p };
}
