import { findImages } from '../../cohort/find-images.ts';
import { fileError, optionError } from '../../errors.ts';
import type { Files } from '../../files/files.ts';
import { baseName } from '../../files/names.ts';
import type { Vector } from '../../image/grid.ts';
import { streamSeries } from '../../image/series.ts';
import type { Region } from '../../image/write.ts';
import type { Lattice, Neighbours } from '../../stats/lattice.ts';
import { Smoothness } from '../../stats/smoothness.ts';
import { listSome } from '../../text.ts';
import type { ThresholdOptions } from './options.ts';

const FEWEST_RESIDUALS = 4;

/** SPM keeps its residuals in the same folder as its betas, its contrasts and ResMS, which must all be left out. */
function residualImages(
  files: Files,
  given: string[],
  { map, mask, underlay, atlas, extraAtlas }: ThresholdOptions,
): string[] {
  const names = files.list.map(({ name }) => name);
  const images =
    given.every((name) => names.includes(name)) && given.length === 1
      ? given
      : findImages('residuals', names, given, [map, mask, underlay, atlas, extraAtlas]);
  const [plain, standardised] = [/^res_\d+\./i, /^resi_\d+\./i].map((form) =>
    images.filter((image) => form.test(baseName(image))),
  );
  if (plain.length || standardised.length) return plain.length ? plain : standardised;
  const others = images.filter((image) =>
    /^(beta_\d|con_\d|spm[TF]_\d|ResMS\.|RPV\.|z?[tf]?stat\d|(var)?cope\d)/.test(baseName(image)),
  );
  if (others.length && images.length > 1)
    throw optionError(
      'residuals',
      `${listSome(others, 3)} are no residuals. Give only those: FEAT's res4d, or SPM's Res_ files, which it writes when asked to.`,
    );
  return images;
}

/** The correlation of adjacent voxels' residuals along each axis, and the number of volumes that it comes from. */
export async function residualCorrelations(
  files: Files,
  options: ThresholdOptions,
  region: Region,
  neighbours: Neighbours,
  lattice: Lattice,
): Promise<{ rho: Vector; volumes: number }> {
  const given = [options.residuals ?? []].flat();
  const name = listSome(given, 2);
  const smoothness = new Smoothness(neighbours);
  let volumes = 0;
  for (const image of residualImages(files, given, options))
    volumes += (await streamSeries(files, image, region, `that of ${options.map}`, (values) => smoothness.add(values)))
      .volumes;
  if (volumes < FEWEST_RESIDUALS)
    throw fileError(
      name,
      `it holds ${volumes} of the at least ${FEWEST_RESIDUALS} volumes that smoothness needs. Give all the residuals, such as FEAT's res4d or SPM's Res_ files.`,
    );
  const rho = smoothness.correlations();
  if (rho.some((value, axis) => lattice.extended[axis] && !(value < 1 - 1e-9)))
    throw fileError(name, 'the residuals do not vary within the mask, over time and between voxels. Check the file.');
  return { rho, volumes };
}
