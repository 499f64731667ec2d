// DSI Studio's TT: matrices in MATLAB's format 4, of which `track` holds the streamlines in 32nds of a voxel.
import { range } from '../arrays.ts';
import { fileError } from '../errors.ts';
import { collect, type Files } from '../files/files.ts';
import { unpacked } from '../files/gzip.ts';
import { isBundleList } from '../files/names.ts';
import { AXES, determinant, type Affine } from '../image/grid.ts';
import { LIMITS } from '../limits.ts';
import { formatBytes } from '../text.ts';
import { damaged, type Bundle, type Collector } from './collector.ts';
import { readFields, type FieldReader } from './field-reader.ts';
import { numbersIn, numberType, type NumberType } from './numbers.ts';

/** Indexed by the tens digit of a matrix's type. */
const TYPE_NAMES = ['float64', 'float32', 'int32', 'int16', 'uint16', 'uint8'];
const LONGEST_NAME = 256;
/** A file has about eight, and one more for every 128 MB of streamlines. */
const MOST_MATRICES = 1000;
/**
 * The limit for all matrices other than the streamlines. It allows a cluster and a colour for every streamline, with a
 * margin.
 */
const MOST_OTHER_BYTES = 16 * LIMITS.streamlines;
const STEPS_PER_VOXEL = 32;

interface Matrix {
  name: string;
  type: NumberType;
  length: number;
}

/** Gives its clusters, if there is a file of their names beside it. */
export async function readTt(files: Files, name: string, collector: Collector): Promise<Bundle[]> {
  const first = collector.ended;
  const clusters = await readFields(name, unpacked(name, files.open(name)), (reader) =>
    readMatrices(reader, collector),
  );
  const names = await bundleNamesOf(files, name);
  if (!names) return [];
  if (!clusters) {
    collector.warnings.push(
      `${name}: it has no clusters, so the names in ${name}.txt are not used. Check that the two files belong together.`,
    );
    return [];
  }
  if (clusters.length !== collector.ended - first) throw damaged(name, 'its clusters are not one for each streamline');
  return named(clusters, `${name}.txt`, names);
}

/** The lines of the file of names beside a TT, if there is one. */
export async function bundleNamesOf(files: Files, name: string): Promise<string[] | undefined> {
  const beside = isBundleList(`${name}.txt`) && files.list.find((file) => file.name === `${name}.txt`);
  if (!beside) return undefined;
  if (beside.size > LIMITS.tractogramTextBytes)
    throw fileError(beside.name, `the limit is ${formatBytes(LIMITS.tractogramTextBytes)}. Give one name a line.`);
  const text = new TextDecoder().decode(await collect(files.open(beside.name)));
  return text
    .trimEnd()
    .split('\n')
    .map((line) => line.trim());
}

/** Collects the streamlines, and gives the cluster of each. */
async function readMatrices(reader: FieldReader, collector: Collector): Promise<Float64Array | undefined> {
  let toWorld: Affine | undefined;
  let clusters: Float64Array | undefined;
  let hasTracks = false;
  for (let matrices = 0, otherBytes = 0; !(await reader.atEnd()); matrices++) {
    const { name, type, length } = await nextMatrix(reader);
    const bytes = length * type.width;
    const isTrack = /^track\d*$/.test(name);
    if (matrices === MOST_MATRICES || (otherBytes += isTrack ? 0 : bytes) > MOST_OTHER_BYTES)
      throw damaged(reader.name, 'it holds far more than its streamlines');
    if (isTrack) {
      if (!toWorld)
        throw fileError(
          reader.name,
          'it has no trans_to_mni to place it by. Save it again in DSI Studio, in MNI space.',
        );
      await readTracks(reader, reader.position + bytes, toWorld, collector);
      hasTracks = true;
    } else if (name === 'cluster') {
      if (length > LIMITS.streamlines) collector.checkStreamlines(length);
      clusters = numbersIn(await reader.take(bytes), type);
    } else if (name === 'trans_to_mni' && length === 16) toWorld = placement(numbersIn(await reader.take(bytes), type));
    else await reader.pass(bytes);
  }
  if (!hasTracks) throw damaged(reader.name, 'it has no tracks');
  return clusters;
}

async function nextMatrix(reader: FieldReader): Promise<Matrix> {
  const view = await reader.take(20);
  const [code, rows, columns, imaginary, nameBytes] = range(5).map((field) => view.getUint32(4 * field, true));
  const type = numberType(TYPE_NAMES[Math.floor(code / 10)]);
  if (!type || imaginary || nameBytes > LONGEST_NAME)
    throw fileError(reader.name, "it is damaged, or is not a TT file of DSI Studio's. Copy or export it again.");
  const [name] = new TextDecoder().decode(await reader.take(nameBytes)).split('\0');
  return { name, type, length: rows * columns };
}

/** The matrix is stored row by row, and is for whole voxels. */
function placement(matrix: Float64Array): Affine | undefined {
  const affine = AXES.map((row) => range(4).map((c) => matrix[4 * row + c] / (c < 3 ? STEPS_PER_VOXEL : 1)));
  return determinant(affine) ? affine : undefined;
}

/** Each streamline is a count of its coordinates, its first point in three int32, and then steps in int8. */
async function readTracks(reader: FieldReader, end: number, toWorld: Affine, collector: Collector): Promise<void> {
  while (reader.position < end) {
    const coordinates = (await reader.take(4)).getUint32(0, true);
    if (coordinates === 0 || coordinates % 3 || reader.position + 9 + coordinates > end)
      throw damaged(reader.name, "a streamline's count of coordinates is wrong");
    collector.checkPoints(coordinates / 3);
    collectSteps(await reader.take(9 + coordinates), toWorld, collector);
  }
}

function collectSteps(view: DataView, toWorld: Affine, collector: Collector): void {
  let i = view.getInt32(0, true);
  let j = view.getInt32(4, true);
  let k = view.getInt32(8, true);
  collector.addThrough(toWorld, i, j, k);
  for (let at = 12, end = view.byteLength; at < end; at += 3)
    collector.addThrough(toWorld, (i += view.getInt8(at)), (j += view.getInt8(at + 1)), (k += view.getInt8(at + 2)));
  collector.endStreamline();
}

/** Line n of the text names cluster n. */
function named(clusters: Float64Array, file: string, names: string[]): Bundle[] {
  const members = names.map((): number[] => []);
  clusters.forEach((cluster, streamline) => {
    if (!names[cluster]) throw fileError(file, `line ${cluster + 1} should name a bundle. Give one name a line.`);
    members[cluster].push(streamline);
  });
  return names.map((name, n) => ({ name, members: new Uint32Array(members[n]) })).filter(({ name }) => name);
}
