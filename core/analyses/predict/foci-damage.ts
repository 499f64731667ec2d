import { countBelow } from '../../arrays.ts';
import type { Placed } from '../../cohort/assemble.ts';
import { volumeOf, voxelsOf } from '../../cohort/runs.ts';
import { Gaussians } from '../../foci/centres.ts';
import type { FociModel } from '../../foci/model.ts';
import { indicesOf, millilitres, type Grid } from '../../image/grid.ts';
import { nearestVoxel } from '../../image/sample.ts';
import type { Region } from '../../image/write.ts';
import type { Damage } from './model.ts';

/** The model's voxels in the order of a lesion's own grid, with running sums of their weights. */
interface Lookup {
  key: string;
  voxels: Float64Array;
  sums: Float64Array;
}

/** Applies a model of foci to lesions on any grid. Each of its voxels takes the value of the lesion's nearest. */
export class FociDamage {
  private readonly region: Region;
  private readonly weights: Float64Array;
  private readonly lookups: Lookup[] = [];

  constructor(private readonly model: FociModel) {
    this.region = { grid: model.grid, voxels: voxelsOf(Uint32Array.from(model.mask)) };
    this.weights = new Gaussians(this.region, Uint32Array.from(model.centres), model.fwhm).map(model.weights);
  }

  of({ grid, runs }: Placed): Damage {
    const { model } = this;
    const { voxels, sums } = this.lookupFor(grid);
    let [inside, deficit] = [0, 0];
    for (let r = 0; r < runs.length; r += 2) {
      const [from, to] = [countBelow(voxels, runs[r]), countBelow(voxels, runs[r + 1])];
      inside += millilitres(model.grid, to - from);
      deficit += millilitres(model.grid, sums[to] - sums[from]);
    }
    const ml = millilitres(grid, volumeOf(runs));
    return { deficit, outside: ml ? Math.max(0, 1 - inside / ml) : 0 };
  }

  /** Two are kept: a cohort's grid, and its mirror image. */
  private lookupFor(grid: Grid): Lookup {
    const key = JSON.stringify(grid);
    const known = this.lookups.find((lookup) => lookup.key === key);
    if (known) return known;
    const nearest = nearestVoxel(grid, this.region.grid);
    const own = Float64Array.from(this.region.voxels, (voxel) => nearest(...indicesOf(this.region.grid, voxel)));
    const order = new Uint32Array(own.length).map((_, index) => index).sort((a, b) => own[a] - own[b] || a - b);
    const sums = new Float64Array(own.length + 1);
    order.forEach((index, i) => (sums[i + 1] = sums[i] + this.weights[index]));
    this.lookups.splice(0, this.lookups.length - 1);
    this.lookups.push({ key, voxels: own.map((_, i) => own[order[i]]), sums });
    return this.lookups[this.lookups.length - 1];
  }
}
