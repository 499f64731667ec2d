import { countBelow, extent, sum } from '../arrays.ts';
import { forEachRow, intersection, runsOf, type Runs } from '../cohort/runs.ts';
import { AXES, indicesOf, invert, millilitres, transform, vector, voxelSize, type Vector } from '../image/grid.ts';
import type { Region } from '../image/write.ts';
import { piecesInRows, planesAt, Smoother } from './smoother.ts';

/** About how far apart the centres are, in mm. */
const SPACING = 4;
/** A small mask gets closer centres, until it has this many. */
const FEWEST = 30;
/** At this many FWHM a Gaussian is 1e-18 of its height. */
const REACH = 3.87;

/** The voxels of the region at which the smoothed lesions are sampled. Their lattice is anchored at 0 mm, not at the box. */
export function centresIn({ grid, voxels }: Region): Uint32Array {
  const origin = transform(invert(grid.affine), [0, 0, 0]).map(Math.round);
  const size = voxelSize(grid);
  for (let spacing = SPACING; ; spacing /= 2) {
    const steps = vector((axis) => Math.max(1, Math.round(spacing / size[axis])));
    const centres = voxels.filter((voxel) =>
      indicesOf(grid, voxel).every((index, axis) => (index - origin[axis]) % steps[axis] === 0),
    );
    if (centres.length >= Math.min(FEWEST, voxels.length)) return centres;
  }
}

/**
 * Gaussians of height 1 around the centres. Both directions go axis by axis, through the planes that hold a centre:
 * from a lesion to its sum under each Gaussian, and from a weight for each Gaussian to a map.
 */
export class Gaussians {
  /** For each axis and voxel index, the Gaussian's value for each plane of centres. */
  private readonly tables: Float64Array[][];
  private readonly smoother: Smoother;
  private readonly planes: Vector;
  /** Each centre's cell in the box of planes. */
  private readonly cells: Uint32Array;
  private readonly mask: Runs;

  constructor(
    private readonly region: Region,
    centres: Uint32Array,
    fwhm: number,
  ) {
    const { grid } = region;
    const indices = Array.from(centres, (voxel) => indicesOf(grid, voxel));
    const planes = AXES.map((axis) => Float64Array.from(new Set(indices.map((own) => own[axis]))).sort());
    this.planes = vector((axis) => planes[axis].length);
    const axes = AXES.map((axis) => planesAt(planes[axis], grid, axis, fwhm, REACH));
    this.tables = axes.map(({ gaussians }) => gaussians);
    this.smoother = new Smoother(axes);
    this.cells = Uint32Array.from(indices, (own) => {
      const [x, y, z] = vector((axis) => countBelow(planes[axis], own[axis]));
      return x + this.planes[0] * (y + this.planes[1] * z);
    });
    this.mask = runsOf(region.voxels);
  }

  /** The lesion's millilitres inside the region, weighted by each centre's Gaussian. */
  sums(lesion: Runs): Float64Array {
    const { grid } = this.region;
    const [nx, ny, nz] = this.planes;
    const { corner, shape, values } = this.smoother.smooth(piecesInRows(intersection(lesion, this.mask), grid));
    const box = new Float64Array(nx * ny * nz);
    for (let row = 0; row < shape[1] * shape[2]; row++)
      box.set(
        values.subarray(row * shape[0], (row + 1) * shape[0]),
        corner[0] + nx * (corner[1] + (row % shape[1]) + ny * (corner[2] + Math.floor(row / shape[1]))),
      );
    const voxel = millilitres(grid, 1);
    return new Float64Array(this.cells).map((cell) => voxel * box[cell]);
  }

  /**
   * The sum of the Gaussians with these weights, none negative, at each voxel of the region. A row that cannot reach
   * `leastShare` of the peak may be left at zero.
   */
  map(weights: ArrayLike<number>, leastShare = 0): Float64Array {
    const [nx, ny, nz] = this.planes;
    const [box, slice, line] = [nx * ny * nz, nx * ny, nx].map((length) => new Float64Array(length));
    this.cells.forEach((cell, centre) => (box[cell] += weights[centre]));
    const values = new Float64Array(this.region.voxels.length);
    let [level, inSlice, index, peak] = [-1, 0, 0, extent(weights)[1]];
    forEachRow(this.mask, this.region.grid, ([i, j, k], length) => {
      if (k !== level) {
        slice.fill(0);
        this.tables[2][(level = k)].forEach((weight, z) =>
          addScaled(slice, box, z * slice.length, slice.length, weight),
        );
        inSlice = sum(slice);
      }
      index += length;
      if (inSlice <= leastShare * peak) return;
      line.fill(0);
      for (let y = 0, along = this.tables[1][j]; y < ny; y++) addScaled(line, slice, y * nx, nx, along[y]);
      if (sum(line) > leastShare * peak)
        peak = Math.max(peak, fillRow(values.subarray(index - length, index), line, this.tables[0], i));
    });
    return values;
  }
}

/** Gives the row's largest value. */
function fillRow(row: Float64Array, line: Float64Array, table: Float64Array[], first: number): number {
  let largest = 0;
  for (let step = 0; step < row.length; step++) {
    const along = table[first + step];
    let value = 0;
    for (let x = 0; x < line.length; x++) value += line[x] * along[x];
    row[step] = value;
    if (value > largest) largest = value;
  }
  return largest;
}

/** Far in a Gaussian's tail a weight changes nothing, and numbers that small are slow. */
function addScaled(target: Float64Array, source: Float64Array, from: number, length: number, weight: number): void {
  if (weight > 1e-18) for (let i = 0; i < length; i++) target[i] += weight * source[from + i];
}
