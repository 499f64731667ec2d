import { viewOf } from '../files/files.ts';

/** Where the points begin. The header is shorter, whatever the count. */
const OFFSET = 72;
const NAN_BITS = 0x7fc00000;
const INFINITY_BITS = 0x7f800000;

/** A TCK file, from each streamline's x, y and z in world millimetres. */
export function writeTck(streamlines: Iterable<ArrayLike<number>>): Uint8Array {
  const copies = Array.from(streamlines, (points) => new Float32Array(points));
  const coordinates = copies.reduce((total, points) => total + points.length + 3, 3);
  const bytes = new Uint8Array(OFFSET + 4 * coordinates);
  const header = `mrtrix tracks\ncount: ${copies.length}\ndatatype: Float32LE\nfile: . ${OFFSET}\nEND\n`;
  new TextEncoder().encodeInto(header, bytes);
  const view = viewOf(bytes);
  let at = OFFSET;
  // The markers are written as bits, since the bits of a NaN differ between machines.
  const mark = (bits: number): void => {
    for (const end = at + 12; at < end; at += 4) view.setUint32(at, bits, true);
  };
  for (const points of copies) {
    bytes.set(new Uint8Array(points.buffer), at);
    at += points.byteLength;
    mark(NAN_BITS);
  }
  mark(INFINITY_BITS);
  return bytes;
}
