// Unpacks deflate blocks (RFC 1951) so that a long run costs almost nothing. A lesion's file is mostly long runs of
// zeros. zlib writes and checksums each of those bytes, and a browser's streams are another ten times slower.
import type { ByteReader } from './byte-reader.ts';
import { viewOf } from './files.ts';
import { damage, DISTANCES, END_OF_BLOCK, FIXED, HEADER_ORDER, LENGTHS, tableOf, type Tables } from './huffman.ts';
import { withWideGapsOnly, type Spans, type Stretch } from './spans.ts';

const WINDOW_BYTES = 1 << 15;
/** Zeros are never written, so a large piece costs little, and it saves calls through the readers. */
const PIECE_BYTES = 1 << 21;
const INPUT_BYTES = 1 << 16;
/** No block header and no token is longer than this. */
const MARGIN_BYTES = 1024;
/** One 32-bit read of the input gives at least this many bits. */
const READ_BITS = 25;

/** A buffer of packed bytes, and a bit position in it. Past the end of the stream the bytes are zeros. */
export class Bits {
  readonly bytes = new Uint8Array(INPUT_BYTES + MARGIN_BYTES);
  readonly view = viewOf(this.bytes);
  at = 0;
  /** Reading is safe while `at` is below this. */
  limit = 0;
  private filled = 0;

  constructor(private readonly reader: ByteReader) {}

  /** Whether there is a byte left. If so, MARGIN_BYTES can be read safely. */
  async more(): Promise<boolean> {
    if (this.at < this.limit) return true;
    if (this.at > 8 * this.filled) throw damage('unexpected end of file');
    const kept = this.filled - (this.at >> 3);
    this.bytes.copyWithin(0, this.at >> 3, this.filled);
    const fresh = await this.reader.read(INPUT_BYTES - kept);
    this.bytes.set(fresh, kept);
    this.filled = kept + fresh.length;
    this.bytes.fill(0, this.filled);
    this.at &= 7;
    this.limit = 8 * (this.filled < INPUT_BYTES ? this.filled : this.filled - MARGIN_BYTES);
    return this.at < this.limit;
  }

  async need(): Promise<void> {
    if (!(await this.more())) throw damage('unexpected end of file');
  }

  /** Reads at most 16 bits. */
  take(count: number): number {
    const bits = (this.view.getUint32(this.at >> 3, true) >>> (this.at & 7)) & ((1 << count) - 1);
    if ((this.at += count) > 8 * this.filled) throw damage('unexpected end of file');
    return bits;
  }

  toWholeByte(): void {
    this.take(-this.at & 7);
  }
}

function readTables(bits: Bits): Tables {
  const [symbols, distances, given] = [257 + bits.take(5), 1 + bits.take(5), 4 + bits.take(4)];
  const headerLengths = new Uint8Array(HEADER_ORDER.length);
  for (let i = 0; i < given; i++) headerLengths[HEADER_ORDER[i]] = bits.take(3);
  const header = tableOf(headerLengths);
  const lengths = new Uint8Array(symbols + distances);
  for (let i = 0; i < lengths.length;) {
    const entry = header[(bits.view.getUint32(bits.at >> 3, true) >>> (bits.at & 7)) & (header.length - 1)];
    const symbol = entry >> 4;
    bits.take(entry & 15);
    const copies = symbol < 16 ? 1 : symbol < 18 ? 3 + bits.take(symbol - 14) : 11 + bits.take(7);
    if (!entry || (symbol === 16 && i === 0) || i + copies > lengths.length) throw damage('invalid code lengths');
    lengths.fill(symbol < 16 ? symbol : symbol === 16 ? lengths[i - 1] : 0, i, (i += copies));
  }
  return { symbols: tableOf(lengths.subarray(0, symbols)), distances: tableOf(lengths.subarray(symbols)) };
}

/**
 * Buffers that earlier inflaters have finished with, reset to zeros. Allocating a new one costs more than unpacking a
 * file.
 */
const spare: Uint8Array[] = [];
const MOST_SPARE = 2;

/** The content so far: a window to refer back to, then the piece that is being filled, which starts as zeros. */
export class Inflater {
  private readonly output = spare.pop() ?? new Uint8Array(WINDOW_BYTES + PIECE_BYTES);
  private end = WINDOW_BYTES;
  /** Where the stream's own content begins, until that has left the window. */
  private start = WINDOW_BYTES;
  /** What has been written to the piece, counted from its start. The last span is open. */
  private spans: Spans = [0];
  /** The total length of consecutive matches at one distance that have not been written yet. */
  private run = 0;
  private distance = 1;

  constructor(private readonly bits: Bits) {}

  /** One stream, up to the end of its last block. Each piece is overwritten by the next. */
  async *pieces(): AsyncGenerator<Required<Stretch>> {
    const { bits, output } = this;
    this.start = WINDOW_BYTES;
    for (let last = 0; !last;) {
      await bits.need();
      last = bits.take(1);
      const kind = bits.take(2);
      if (kind === 3) throw damage('invalid block type');
      const tables = kind === 0 ? undefined : kind === 1 ? FIXED : readTables(bits);
      for (let left = tables ? 1 : this.storedLength(); (left = this.advance(tables, left)) || this.run;) {
        if (this.end < output.length) await bits.need();
        else {
          yield this.piece();
          output.copyWithin(0, PIECE_BYTES);
          this.start = 0;
          this.clear();
        }
      }
    }
    if (this.end > WINDOW_BYTES) yield this.piece();
    this.clear();
  }

  /** Gives its memory to the next inflater. Call it only once every stream has been read to its end. */
  retire(): void {
    if (spare.length < MOST_SPARE) spare.push(this.output);
  }

  /**
   * Continues a block until it ends, the piece is full, or more input is needed. It returns 0 when the block has ended.
   */
  private advance(tables: Tables | undefined, from: number): number {
    let left = from;
    while ((left || this.run) && this.end < this.output.length) {
      if (this.run) this.writeRun();
      else if (this.bits.at >= this.bits.limit) break;
      else left = tables ? this.decode(tables) : this.copyStored(left);
    }
    return left;
  }

  private piece(): Required<Stretch> {
    this.spans.push(this.end - WINDOW_BYTES);
    return { bytes: this.output.subarray(WINDOW_BYTES, this.end), spans: this.spans };
  }

  private clear(): void {
    const spans = this.end > WINDOW_BYTES ? withWideGapsOnly(this.spans) : [];
    for (let s = 0; s < spans.length; s += 2) this.output.fill(0, WINDOW_BYTES + spans[s], WINDOW_BYTES + spans[s + 1]);
    [this.spans, this.end] = [[0], WINDOW_BYTES];
  }

  private writeRun(): void {
    const { output, distance, end, spans } = this;
    const stop = Math.min(output.length, end + this.run);
    const from = end - distance;
    const sourceEnd = Math.min(end, stop - distance);
    let at = from;
    while (at < sourceEnd && output[at] === 0) at++;
    if (at === sourceEnd) {
      if (spans[spans.length - 1] === end - WINDOW_BYTES) spans[spans.length - 1] = stop - WINDOW_BYTES;
      else spans.push(end - WINDOW_BYTES, stop - WINDOW_BYTES);
    } else if (distance === 1) output.fill(output[from], end, stop);
    else for (at = end; at < stop; at += at - from) output.copyWithin(at, from, Math.min(at, from + stop - at));
    this.run -= stop - end;
    this.end = stop;
  }

  private storedLength(): number {
    this.bits.toWholeByte();
    const length = this.bits.take(16);
    if ((length ^ this.bits.take(16)) !== 0xffff) throw damage('invalid stored block lengths');
    return length;
  }

  private copyStored(left: number): number {
    const { bits, output } = this;
    const size = Math.min(left, output.length - this.end, (bits.limit - bits.at) >> 3);
    output.set(bits.bytes.subarray(bits.at >> 3, (bits.at >> 3) + size), this.end);
    bits.at += 8 * size;
    this.end += size;
    return left - size;
  }

  /** Goes on until the input or the piece is used up, or a long run is found. Gives 0 at the end of the block. */
  private decode({ symbols, distances }: Tables): number {
    const { output, bits, start } = this;
    const { view, limit } = bits;
    let { at } = bits;
    let { end } = this;
    let open = 1;
    while (at < limit && end < output.length) {
      const first = at;
      const read = view.getUint32(at >> 3, true) >>> (at & 7);
      const entry = symbols[read & (symbols.length - 1)];
      const symbol = entry >> 4;
      if (entry === 0 || symbol > 285) throw damage('invalid literal or length code');
      at += entry & 15;
      if (symbol < END_OF_BLOCK) {
        output[end++] = symbol;
        continue;
      }
      if (symbol === END_OF_BLOCK) {
        open = 0;
        break;
      }
      const extra = LENGTHS.extra[symbol - 257];
      const length = LENGTHS.base[symbol - 257] + ((read >>> (entry & 15)) & ((1 << extra) - 1));
      at += extra;
      const far = distances[(view.getUint32(at >> 3, true) >>> (at & 7)) & (distances.length - 1)];
      if (far === 0 || far >> 4 > 29) throw damage('invalid distance code');
      at += far & 15;
      const reach = DISTANCES.extra[far >> 4];
      const distance = DISTANCES.base[far >> 4] + ((view.getUint32(at >> 3, true) >>> (at & 7)) & ((1 << reach) - 1));
      at += reach;
      if (distance > end - start) throw damage('invalid distance too far back');
      if (length < 32 && end + length <= output.length) {
        for (const stop = end + length; end < stop; end++) output[end] = output[end - distance];
        continue;
      }
      // A repeat of the same bits is a repeat of the same match, so it need not be decoded.
      const size = at - first;
      const mask = (1 << size) - 1;
      let run = length;
      for (
        ;
        size <= READ_BITS && at < limit && (((view.getUint32(at >> 3, true) >>> (at & 7)) ^ read) & mask) === 0;
        at += size
      )
        run += length;
      this.run = run;
      this.distance = distance;
      break;
    }
    bits.at = at;
    this.end = end;
    return open;
  }
}
