import { countBelow, extent, range } from '../arrays.ts';
import { forEachRow, intersection, runsOf, type Runs } from '../cohort/runs.ts';
import { AXES, indicesOf, invert, millilitres, transform, vector, voxelSize, type Vector } from '../image/grid.ts';
import type { Region } from '../image/write.ts';

/** About how far apart the centres are, in mm. */
const SPACING = 4;
/** A small mask gets closer centres, until it has this many. */
const FEWEST = 30;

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
  /** Running sums of the first table, so that a run costs no more than a voxel. */
  private readonly cumulative: Float64Array[];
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
    const size = voxelSize(grid);
    const indices = Array.from(centres, (voxel) => indicesOf(grid, voxel));
    const planes = AXES.map((axis) => Float64Array.from(new Set(indices.map((own) => own[axis]))).sort());
    this.planes = vector((axis) => planes[axis].length);
    this.tables = AXES.map((axis) =>
      range(grid.shape[axis]).map((index) =>
        planes[axis].map((plane) => 0.5 ** (((2 * (index - plane) * size[axis]) / fwhm) ** 2)),
      ),
    );
    this.cumulative = [new Float64Array(this.planes[0])];
    for (const [index, values] of this.tables[0].entries())
      this.cumulative.push(values.map((value, x) => value + this.cumulative[index][x]));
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
    const [slice, box] = [new Float64Array(nx * ny), new Float64Array(nx * ny * nz)];
    const line = new Float64Array(nx);
    let level = -1;
    const endSlice = (): void => {
      if (level >= 0)
        this.tables[2][level].forEach((weight, z) => addScaled(box, z * slice.length, slice, 0, slice.length, weight));
      slice.fill(0);
    };
    forEachRow(intersection(lesion, this.mask), grid, ([i, j, k], length) => {
      if (k !== level) endSlice();
      level = k;
      for (let x = 0; x < nx; x++) line[x] = this.cumulative[i + length][x] - this.cumulative[i][x];
      for (let y = 0, along = this.tables[1][j]; y < ny; y++) addScaled(slice, y * nx, line, 0, nx, along[y]);
    });
    endSlice();
    const voxel = millilitres(grid, 1);
    return Float64Array.from(this.cells, (cell) => voxel * box[cell]);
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
    let [level, place, peak] = [-1, 0, extent(weights)[1]];
    forEachRow(this.mask, this.region.grid, ([i, j, k], length) => {
      if (k !== level) {
        slice.fill(0);
        this.tables[2][(level = k)].forEach((weight, z) =>
          addScaled(slice, 0, box, z * slice.length, slice.length, weight),
        );
      }
      line.fill(0);
      for (let y = 0, along = this.tables[1][j]; y < ny; y++) addScaled(line, 0, slice, y * nx, nx, along[y]);
      let bound = 0;
      for (let x = 0; x < nx; x++) bound += line[x];
      if (bound > leastShare * peak)
        peak = Math.max(peak, fillRow(values.subarray(place, place + length), line, this.tables[0], i));
      place += length;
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
function addScaled(
  target: Float64Array,
  at: number,
  source: Float64Array,
  from: number,
  length: number,
  weight: number,
): void {
  if (weight > 1e-18) for (let i = 0; i < length; i++) target[at + i] += weight * source[from + i];
}
