import { gather, range } from '../arrays.ts';
import { bootstrapSample } from '../random.ts';
import { designAmong } from '../sample/design.ts';
import type { Candidates } from './conditional.ts';
import { Selection } from './selection.ts';

const SAMPLES = 100;
/** Each sample goes over every candidate in every subject. Past this many values, only the likeliest candidates compete. */
const MOST_VALUES = 1e6;
const FEWEST_CANDIDATES = 200;

/** The `size` members that the search chooses in each bootstrap sample of the subjects. `likeliest` lists every candidate. */
export function bootstrapChoices(
  { values, design, seed, starts }: Candidates,
  size: number,
  likeliest: number[],
): number[][] {
  const n = design.deficit.length;
  const competing = likeliest.slice(0, Math.max(FEWEST_CANDIDATES, Math.floor(MOST_VALUES / n))).sort((a, b) => a - b);
  return range(size ? SAMPLES : 0).map((number) => {
    const subjects = Uint32Array.from(bootstrapSample(n, seed, number));
    const resampled = competing.map((c) => gather(values[c], subjects, new Float64Array(n)));
    return new Selection(resampled, designAmong(design, [...subjects])).best(size, starts).map((k) => competing[k]);
  });
}
