import { atlasRuns } from '../image/atlas-runs.ts';
import { nearestVoxel } from '../image/sample.ts';
import { spokenName } from '../image/spoken-names.ts';
import type { NamedAtlas } from './atlas.ts';

/**
 * One atlas for naming voxels, on the grid of the first. The first keeps all its voxels and names, and the extra atlas
 * names only the voxels that the first leaves out.
 */
export function filledAtlas(first: NamedAtlas, extra: NamedAtlas): NamedAtlas {
  const { grid } = first;
  const offset = Object.keys(first.runs.names).reduce((largest, label) => Math.max(largest, Number(label)), 0);
  const nearest = nearestVoxel(extra.grid, grid);
  const values = new Int32Array(first.values.length);
  const [width, height, depth] = grid.shape;
  for (let k = 0, voxel = 0; k < depth; k++)
    for (let j = 0; j < height; j++)
      for (let i = 0; i < width; i++, voxel++) {
        values[voxel] = Math.round(first.values[voxel]);
        const source = values[voxel] ? -1 : nearest(i, j, k);
        if (source >= 0 && extra.values[source] > 0.5) values[voxel] = offset + Math.round(extra.values[source]);
      }
  const { names, longNames } = namesBeside(first, extra);
  return {
    grid,
    values,
    runs: atlasRuns(grid, values, (label) => (label > offset ? names[label - offset] : first.runs.names[label])),
    longNames: first.longNames || Object.keys(longNames).length ? { ...first.longNames, ...longNames } : undefined,
    warnings: [...first.warnings, ...extra.warnings],
  };
}

/** The extra atlas's names, changed where a reader could mistake them for those of the first, in a table or in words. */
export function namesBeside(
  first: NamedAtlas,
  extra: NamedAtlas,
): { names: Record<number, string>; longNames: Record<string, string> } {
  const inWords = (name: string, { longNames = {} }: NamedAtlas): string =>
    spokenName(name) === name && Object.hasOwn(longNames, name) ? longNames[name] : spokenName(name);
  const taken = new Set(Object.values(first.runs.names).flatMap((name) => [name, inWords(name, first)]));
  const distinct = (name: string): string =>
    taken.has(name) ? `${name} of ${extra.known?.shortTitle ?? 'the extra atlas'}` : name;
  const own = Object.entries(extra.runs.names);
  const worded = own.filter(([, name]) => inWords(name, extra) !== name);
  return {
    names: Object.fromEntries(own.map(([label, name]) => [label, distinct(name)])),
    longNames: Object.fromEntries(worded.map(([, name]) => [distinct(name), distinct(inWords(name, extra))])),
  };
}
