// TRX: a zip or a folder of header.json, positions.3.<type> in world millimetres, offsets.<type>, and groups/<name>.<type>.
import { sum } from '../arrays.ts';
import { fileError } from '../errors.ts';
import { collect, viewOf, type Files } from '../files/files.ts';
import { LIMITS } from '../limits.ts';
import { count, naturalOrder, quote } from '../text.ts';
import { damaged, type Bundle, type Collector } from './collector.ts';
import { readFields } from './field-reader.ts';
import { numbersIn, numberType, type NumberType } from './numbers.ts';
import { isGroup, trxEntries, type TrxEntry } from './trx-entries.ts';

/** Collects the streamlines, and returns the file's groups as bundles. */
export async function readTrx(files: Files, name: string, collector: Collector): Promise<Bundle[]> {
  const trx = new Trx(name, await trxEntries(files, name));
  const { streamlines, points } = await trx.counts();
  collector.checkStreamlines(streamlines);
  if (streamlines === 0) return [];
  const groups = await trx.groups(streamlines);
  const ends = await trx.ends(streamlines, points);
  const positions = trx.find('positions.3.');
  const { width, at } = trx.typeOf(positions);
  if (positions.size !== 3 * width * points) throw damaged(name, 'its positions are not as many as its header says');
  await readFields(name, positions.open(), async (reader) => {
    for (let s = 0; s < streamlines; s++) {
      const length = ends[s] - (s ? ends[s - 1] : 0);
      collector.checkPoints(length);
      const view = await reader.take(3 * width * length);
      for (let p = 0; p < 3 * width * length; p += 3 * width)
        collector.add(at(view, p), at(view, p + width), at(view, p + 2 * width));
      collector.endStreamline();
    }
    await reader.expectEnd();
  });
  return groups;
}

/** The entries of a TRX. Each one's size is checked before it is unpacked. */
class Trx {
  constructor(
    private readonly name: string,
    private readonly entries: TrxEntry[],
  ) {}

  find(start: string): TrxEntry {
    const entry = this.entries.find(({ name }) => name.startsWith(start));
    if (!entry) throw damaged(this.name, `it has no ${start.replace(/\.$/, '')}`);
    return entry;
  }

  typeOf({ name, size }: TrxEntry): NumberType {
    const type = numberType(name.slice(name.lastIndexOf('.') + 1));
    if (!type || size % type.width) throw damaged(this.name, `${quote(name)} is no array of a known type`);
    return type;
  }

  async counts(): Promise<{ streamlines: number; points: number }> {
    const entry = this.find('header.json');
    const text = entry.size > LIMITS.tractogramTextBytes ? '' : new TextDecoder().decode(await collect(entry.open()));
    const [streamlines, points] = ['NB_STREAMLINES', 'NB_VERTICES'].map((key) =>
      Number(new RegExp(`"${key}"\\s*:\\s*(\\d+)`).exec(text)?.[1]),
    );
    if (!(streamlines >= 0 && points >= 0)) throw damaged(this.name, 'its header.json lacks its counts');
    return { streamlines, points };
  }

  /** The point after each streamline's last. Older files leave out the last of these. */
  async ends(streamlines: number, points: number): Promise<Float64Array> {
    const entry = this.find('offsets.');
    const fault = (): Error => damaged(this.name, 'its offsets do not agree with its header');
    if (![streamlines, streamlines + 1].includes(this.lengthOf(entry))) throw fault();
    const offsets = await this.numbersOf(entry);
    const ends = new Float64Array(streamlines).map((_, s) => offsets[s + 1] ?? points);
    const ascending = ends.every((end, s) => Number.isInteger(end) && end >= offsets[s]);
    if (offsets[0] !== 0 || !ascending || ends[streamlines - 1] !== points) throw fault();
    return ends;
  }

  async groups(streamlines: number): Promise<Bundle[]> {
    const entries = this.entries.filter(isGroup);
    if (sum(entries.map((entry) => this.lengthOf(entry))) > LIMITS.bundleMembers)
      throw fileError(
        this.name,
        `its groups list more than ${count(LIMITS.bundleMembers)} streamlines, which is the limit. Keep fewer groups.`,
      );
    const groups: Bundle[] = [];
    for (const entry of entries.sort((a, b) => naturalOrder(a.name, b.name))) {
      const listed = (await this.numbersOf(entry)).sort();
      if (!listed.every((s) => Number.isInteger(s) && s >= 0 && s < streamlines))
        throw damaged(this.name, `${quote(entry.name)} lists a streamline that is not there`);
      groups.push({
        name: entry.name.slice('groups/'.length, entry.name.lastIndexOf('.')),
        members: new Uint32Array(listed.filter((s, i) => s !== listed[i - 1])),
      });
    }
    return groups;
  }

  private lengthOf(entry: TrxEntry): number {
    return entry.size / this.typeOf(entry).width;
  }

  private async numbersOf(entry: TrxEntry): Promise<Float64Array> {
    return numbersIn(viewOf(await collect(entry.open())), this.typeOf(entry));
  }
}
