import type { Grid, Vector } from '../image/grid.ts';

// A made-up brain of about the size and position of the MNI templates. It is no anatomy, only something to draw on.

export function brainGrid(millimetres: number): Grid {
  const shape = [156, 192, 144].map((length) => Math.round(length / millimetres) + 1) as Vector;
  return {
    shape,
    affine: [
      [millimetres, 0, 0, -78],
      [0, millimetres, 0, -114],
      [0, 0, millimetres, -56],
    ],
    space: 2,
  };
}

/** Below 1 inside an ellipsoid. */
export const ellipsoid = ([x, y, z]: Vector, centre: Vector, radii: Vector): number =>
  Math.sqrt(((x - centre[0]) / radii[0]) ** 2 + ((y - centre[1]) / radii[1]) ** 2 + ((z - centre[2]) / radii[2]) ** 2);

/** 0 in the middle of the brain and 1 at its surface: a dome that narrows to the front, with a temporal lobe on each side. */
export function depthAt([x, y, z]: Vector): number {
  const dome = ellipsoid([x, y, z], [0, -18, 14], [67 - 0.09 * (y + 18), 86, z > 14 ? 63 : 42]);
  return Math.min(dome, 0.55 + 0.45 * ellipsoid([Math.abs(x), y, z + 0.25 * y], [44, -16, -20], [23, 42, 22]));
}

/** 0 below 0, 1 above 1, and linear between. */
const ramp = (value: number): number => Math.min(1, Math.max(0, value));

/** Like a T1 image: fluid is dark, grey matter is mid-grey and white matter is bright. The edges are soft, so that its surface is smooth. */
export function intensityAt(at: Vector): number {
  const depth = depthAt(at);
  if (depth >= 1) return 0;
  const [side, y, z] = [Math.abs(at[0]), at[1], at[2]];
  // The sulci follow the surfaces on which these waves cancel.
  const sulcus = Math.abs(
    Math.sin(0.17 * side + 2 * Math.sin(0.07 * y)) +
      Math.sin(0.22 * y + 2 * Math.sin(0.08 * z)) +
      Math.sin(0.19 * z + 2 * Math.sin(0.06 * side)),
  );
  // The hemispheres are joined only in the middle.
  const joined = ramp(8 * (1 - ellipsoid([0, y, z], [0, -10, 8], [1, 40, 24])));
  const beneath = Math.min(65 * (1 - depth), side + 20 * joined);
  const white = ramp((beneath - 14 + 6 * Math.min(1.3, sulcus)) / 4);
  const ventricle = ellipsoid([side - 0.006 * (y - 5) ** 2, y, z], [7, -8, 17], [6, 32, 9]);
  const tissue = Math.min(ramp((beneath - 7 * Math.max(0, 1 - sulcus) ** 2) / 4), ramp(4 * (ventricle - 0.85)));
  return 30 + tissue * (95 + 75 * white);
}
