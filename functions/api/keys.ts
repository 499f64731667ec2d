import { InputError } from '../../core/errors.ts';
import { sha256 } from '../../core/files/digests.ts';

export interface LabKey {
  lab: string;
  digest: string;
}

/** Compares every digit, so that the time taken does not show where the first difference lies. */
export const areEqual = (a: string, b: string): boolean =>
  a.length === b.length &&
  [...a].reduce((differences, digit, i) => differences | (digit.charCodeAt(0) ^ b.charCodeAt(i)), 0) === 0;

/** Reads `lab:key,lab:key`. A lone key belongs to `loneLab`. The message for a malformed entry does not repeat it. */
export function parseKeys(text: string, loneLab: string): LabKey[] {
  const entries = text.split(/[,\s]+/).filter(Boolean);
  const keys = entries.map((entry, i) => {
    const [, lab = entries.length === 1 ? loneLab : undefined, key] =
      /^(?:([a-z0-9][a-z0-9-]{0,39}):)?([!-9;-~]{16,})$/.exec(entry) ?? [];
    if (!lab || !key)
      throw new InputError(
        `Key ${i + 1} is malformed. Write lab:key, with a name of small letters, digits and hyphens, and a key of at least 16 characters.`,
      );
    return { lab, digest: sha256(key) };
  });
  if (new Set(keys.map(({ digest }) => digest)).size < keys.length)
    throw new InputError('Two labs have the same key. Give each its own.');
  return keys;
}

/** Whose key this is. Digests of equal length are compared, all of them, so the time taken tells nothing. */
export function labOf(keys: LabKey[], authorization: string | undefined): string | undefined {
  const given = sha256(/^Bearer +(\S+)$/i.exec(authorization ?? '')?.[1] ?? '');
  return keys.filter(({ digest }) => areEqual(digest, given))[0]?.lab;
}
