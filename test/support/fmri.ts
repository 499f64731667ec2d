import { generator, times } from './cohort.ts';
import { nifti } from './nifti.ts';

export const SHAPE = [20, 20, 10];
export const VOXELS = 4000;
export const PRIOR = { mu: 0.73, tau: 0.21 };
const VOLUMES = 120;

const text = (columns) =>
  times(VOLUMES, (t) => `${columns.map((column) => column[t].toExponential(8)).join('  ')}  \n`).join('');

/**
 * A block design in which every voxel is active, with a true effect drawn from N(μ, τ²). Component 2 is the design plus
 * noise, at this correlation; the voxels follow the design, or the component at the attenuated size that the paper assumes.
 */
export function blockExperiment({ correlation = 1, follows = 'design', sign = 1 } = {}) {
  const random = generator(5);
  const design = times(VOLUMES, (t) => Math.floor(t / 10) % 2);
  // At twice the frequency, so exactly uncorrelated with the design.
  const component = design.map(
    (d, t) => d - 0.5 + (Math.sqrt(1 / correlation ** 2 - 1) / 2) * (Math.floor(t / 5) % 2 ? 1 : -1),
  );
  const others = [
    times(VOLUMES, (t) => Math.cos((2 * Math.PI * t) / VOLUMES)),
    times(VOLUMES, (t) => Math.cos(Math.PI * t)),
  ];
  const voxels = times(VOXELS, () => {
    const [mean, effect] = [500 + 1000 * random.uniform(), PRIOR.mu + PRIOR.tau * random.normal()];
    return design.map(
      (d, t) =>
        mean *
        (1 + (effect * (follows === 'design' ? d - 0.5 : correlation * component[t]) + 1.5 * random.normal()) / 100),
    );
  });
  const average = (values) => values.reduce((a, b) => a + b) / values.length;
  const fits = voxels.map((series) => {
    const levels = [0, 1].map((d) => average(series.filter((_, t) => design[t] === d)));
    const variance = series.reduce((sum, y, t) => sum + (y - levels[design[t]]) ** 2, 0) / (VOLUMES - 2);
    return { cope: levels[1] - levels[0], varcope: (4 * variance) / VOLUMES, mean: average(series) };
  });
  return {
    voxels,
    mixing: [others[0], component.map((value) => 3 * sign * value), others[1]],
    linear: Object.fromEntries(
      ['cope', 'varcope', 'mean'].map((name) => [
        `${name}.nii`,
        nifti(
          SHAPE,
          fits.map((fit) => fit[name]),
        ),
      ]),
    ),
    ica: {
      'bold.nii': nifti(
        [...SHAPE, VOLUMES],
        design.flatMap((_, t) => voxels.map((series) => series[t])),
      ),
      melodic_mix: text([others[0], component.map((value) => 3 * sign * value), others[1]]),
      'design.mat': `/NumWaves\t1\n/NumPoints\t${VOLUMES}\n/PPheights\t\t2.0e+00\n\n/Matrix\n${design.map((d) => `${2 * d - 1}\t\n`).join('')}`,
    },
  };
}

export const LINEAR = { ...PRIOR, effect: 'cope.nii', variance: 'varcope.nii', mean: 'mean.nii', df: 118 };
export const ICA = { ...PRIOR, bold: 'bold.nii', mixing: 'melodic_mix', design: 'design.mat' };

/**
 * Voxels take turns among three groups: two that are active, with effects from N(μ, τ²), and one that is not. Component 1
 * is the design plus noise. With `split`, each active group also carries a noise of its own, and has its own component.
 */
export function taskExperiment({ correlation, split = false, autocorrelation = 0 }) {
  const random = generator(6);
  const shape = [30, 30, 20];
  const design = times(VOLUMES, (t) => (Math.floor(t / 10) % 2) - 0.5);
  // Square waves at twice the frequency, uncorrelated with the design and with each other.
  const wobbles = [(t) => Math.floor(t / 5) % 2, (t) => (Math.floor(t / 5) + Math.floor(t / 20)) % 2].map((high) =>
    times(VOLUMES, (t) => Math.sqrt(1 / correlation ** 2 - 1) * (high(t) - 0.5)),
  );
  const components = wobbles.slice(0, split ? 2 : 1).map((wobble) => design.map((d, t) => d + wobble[t]));
  const voxels = shape[0] * shape[1] * shape[2];
  const values = new Float32Array(voxels * VOLUMES);
  for (let voxel = 0; voxel < voxels; voxel++) {
    const group = voxel % 3;
    const effect = group < 2 ? PRIOR.mu + PRIOR.tau * random.normal() : 0;
    const course = split && group < 2 ? components[group] : design;
    for (let t = 0, noise = random.normal(); t < VOLUMES; t++) {
      noise = autocorrelation * noise + Math.sqrt(1 - autocorrelation ** 2) * random.normal();
      values[t * voxels + voxel] = 1000 + 10 * (effect * course[t] + 1.2 * noise);
    }
  }
  return {
    'bold.nii': nifti([...shape, VOLUMES], values),
    melodic_mix: text([...components, times(VOLUMES, (t) => Math.cos((2 * Math.PI * t) / VOLUMES))]),
    'design.mat': text([design]),
  };
}
