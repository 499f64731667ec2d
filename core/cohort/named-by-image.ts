// The patients of an analysis that has no table.
import { range } from '../arrays.ts';
import { baseName, howToConvert, isForeignImage, withoutImageEnding } from '../files/names.ts';
import { listSome } from '../text.ts';
import { withoutForeign, type Exclusion, type Subject } from './match.ts';
import { notPatients } from './not-patients.ts';

interface NamedByImage {
  subjects: Subject[];
  excluded: Exclusion[];
  /** Says which images are not read, because they are named as an atlas or a template is. */
  notRead?: string;
}

/** Each image's name is its patient's id. The volumes of one 4D image, if it has more than one, are numbered from 1. */
export function subjectsOfImages(images: string[], volumes: number): NamedByImage {
  const nobody = notPatients(images, images);
  const readable = withoutForeign(images).filter((image) => !nobody.has(image));
  const distinct = (names: string[]): boolean => new Set(names).size === names.length;
  const ids =
    [readable.map((image) => withoutImageEnding(baseName(image))), readable.map(withoutImageEnding)].find(distinct) ??
    readable;
  return {
    subjects:
      volumes > 1
        ? range(volumes).map((volume) => ({ id: String(volume + 1), rows: [], image: readable[0], volume }))
        : readable.map((image, i) => ({ id: ids[i], rows: [], image })),
    excluded: images
      .filter(isForeignImage)
      .map((image) => ({ id: image, reason: `a format that is not read; ${howToConvert(image)}` })),
    notRead: nobody.size
      ? `${listSome([...nobody])} is named as an atlas, a template or a mean image, and is not read. Rename it if it is a patient's lesion.`
      : undefined,
  };
}
