import { Problems } from '../../errors.ts';
import { strataOf } from '../../permute/strata.ts';
import { contrastOf, type Contrast } from './contrast.ts';
import type { GroupOptions } from './options.ts';
import type { Study } from './table-design.ts';

const DEFAULT_STRATA = 6;

/** There are no strata where whole blocks are shuffled, or where images are shuffled only within a subject. */
export const strataSize = (
  { tree, wholeBlocks }: Study,
  { strata = DEFAULT_STRATA, paired }: GroupOptions,
): number | undefined => (strata === 'none' || tree || wholeBlocks || paired ? undefined : Number(strata));

/** With `volumes`, subjects are permuted within strata of them. */
export function contrastsOf(study: Study, options: GroupOptions, volumes?: number[]): Contrast[] {
  const { columns, questions, blocks, tree, wholeBlocks } = study;
  const size = strataSize(study, options);
  const stratumOf = volumes && size ? strataOf(volumes, size, blocks) : undefined;
  const problems = new Problems();
  const contrasts = questions.flatMap(
    (question) =>
      problems.attempt(() => contrastOf(columns, question, blocks, { ...options, tree, wholeBlocks, stratumOf })) ?? [],
  );
  problems.throwIfAny();
  // Joint null distributions are compared row by row, so contrasts with different schemes cannot each enumerate their
  // shuffles.
  const alike = contrasts.every(({ scheme }) => JSON.stringify(scheme) === JSON.stringify(contrasts[0].scheme));
  return options.joint && !alike
    ? contrasts.map((own) => ({ ...own, scheme: { ...own.scheme, exhaustive: false }, shuffles: options.permutations }))
    : contrasts;
}
