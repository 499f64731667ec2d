import { groupBy, range } from '../arrays.ts';

/**
 * Each subject's stratum. Within each block, the n subjects are sorted by volume, ties in their own order, and cut into
 * max(1, ⌊n/size⌋) runs of as equal a size as can be. The longer runs come first, since small lesions are the most alike.
 */
export function strataOf(volumes: ArrayLike<number>, size: number, blocks?: ArrayLike<number>): number[] {
  const strata = new Array<number>(volumes.length);
  let stratum = 0;
  for (const members of groupBy(range(volumes.length), (subject) => blocks?.[subject]).values()) {
    members.sort((a, b) => volumes[a] - volumes[b] || a - b);
    for (let runs = Math.max(1, Math.floor(members.length / size)); runs > 0; runs--, stratum++)
      for (const subject of members.splice(0, Math.ceil(members.length / runs))) strata[subject] = stratum;
  }
  return strata;
}
