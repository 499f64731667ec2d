import { concatBytes } from '../../../core/files/files.ts';

/**
 * NiiVue 0.69 takes the end of the first streamline for the start of the first, and so never draws that one. This puts
 * an empty streamline in front of the others.
 */
export function withEmptyFirstStreamline(tck: Uint8Array): Uint8Array<ArrayBuffer> {
  const header = new TextDecoder().decode(tck.subarray(0, 1000));
  const offset = Number(/^file: \. (\d+)$/m.exec(header)?.[1]);
  const end = new Uint8Array(Float32Array.of(NaN, NaN, NaN).buffer);
  return concatBytes([tck.subarray(0, offset), end, tck.subarray(offset)]);
}
