// MRtrix's TCK: a text header, then triples in world millimetres. NaNs end a streamline, and infinities the file.
import { fileError } from '../errors.ts';
import { LIMITS } from '../limits.ts';
import { count, formatBytes, plural, quote } from '../text.ts';
import { damaged, type Collector } from './collector.ts';
import type { FieldReader } from './field-reader.ts';

interface Layout {
  /** The size of one coordinate, in bytes. */
  width: number;
  littleEndian: boolean;
  offset: number;
  /** The header's count of streamlines, if it has one. */
  announced?: number;
}

export async function readTck(reader: FieldReader, collector: Collector): Promise<void> {
  const layout = layoutOf(reader.name, await reader.peek(LIMITS.tractogramTextBytes));
  const first = collector.ended;
  await reader.pass(layout.offset);
  for (;;) {
    const view = await reader.takeRecords(3 * layout.width);
    const end = collectPoints(view, layout, collector);
    if (end === undefined) continue;
    if (collector.unfinished) throw damaged(reader.name, 'its last streamline has no end');
    if (end < view.byteLength) throw damaged(reader.name, 'it goes on after its last streamline');
    break;
  }
  await reader.expectEnd();
  // A wrong count is only a warning: MRtrix does not update it when it is interrupted, and other programs copy it
  // unchanged.
  const held = collector.ended - first;
  if (layout.announced !== undefined && layout.announced !== held)
    collector.warnings.push(
      `${reader.name}: its header counts ${plural(layout.announced, 'streamline')}, but it holds ${count(held)}. All that it holds are used. Check that the file is complete.`,
    );
}

function layoutOf(name: string, start: Uint8Array): Layout {
  const text = new TextDecoder('latin1').decode(start);
  if (!text.startsWith('mrtrix tracks'))
    throw fileError(name, 'it is not a TCK file, which begins with "mrtrix tracks". Check its ending.');
  const end = /\nEND\r?\n/.exec(text);
  if (!end) throw damaged(name, `its header does not end within ${formatBytes(LIMITS.tractogramTextBytes)}`);
  const lines = text.slice(0, end.index).split('\n');
  const valueOf = (key: string): string =>
    (lines.findLast((line) => line.startsWith(`${key}:`)) ?? '').slice(key.length + 1).trim();
  const type = /^Float(32|64)([LB])E$/i.exec(valueOf('datatype'));
  if (!type) throw damaged(name, `its datatype is ${quote(valueOf('datatype'))}, not one such as Float32LE`);
  const offset = Number(/^\.\s+(\d+)$/.exec(valueOf('file'))?.[1]);
  if (!(offset >= end.index + end[0].length && offset <= LIMITS.tractogramTextBytes))
    throw damaged(name, 'its header does not say where the points begin');
  const announced = /^\d+$/.test(valueOf('count')) ? Number(valueOf('count')) : undefined;
  return { width: Number(type[1]) / 8, littleEndian: type[2].toUpperCase() === 'L', offset, announced };
}

/** Returns the offset after the end-of-file marker, if this piece holds it. */
function collectPoints(view: DataView, { width, littleEndian }: Layout, collector: Collector): number | undefined {
  const coordinate = (at: number): number =>
    width === 4 ? view.getFloat32(at, littleEndian) : view.getFloat64(at, littleEndian);
  for (let at = 0, last = view.byteLength - 3 * width; at <= last; at += 3 * width) {
    const x = coordinate(at);
    const y = coordinate(at + width);
    const z = coordinate(at + 2 * width);
    if (Number.isNaN(x) && Number.isNaN(y) && Number.isNaN(z)) collector.endStreamline();
    else if (Math.abs(x) === Infinity && y === x && z === x) return at + 3 * width;
    else collector.add(x, y, z);
  }
  return undefined;
}
