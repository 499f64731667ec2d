const TROUBLES: Record<string, string> = {
  ENOSPC: 'The disk is full. Free some space',
  EDQUOT: 'The disk quota is used up. Free some space',
  EFBIG: 'A file is larger than this disk or account allows. Use another folder',
  BROWSER_FULL:
    'This browser has no more room for this site. Delete old jobs and files under Jobs, free some disk space, or use a window that is not private',
  EROFS: 'The folder is read-only. Use another folder',
  EACCES: 'Permission is denied. Change the permissions, or use another folder',
  EPERM: 'Permission is denied. Change the permissions, or use another folder',
};

/** A function was refused something by its own policy. Trying again will not help. */
export class DeniedError extends Error {
  override readonly name = 'DeniedError';
}

export const codeOf = (error: unknown): string | undefined => (error as { code?: string } | undefined)?.code;

/** What a log may say of an error, such as ENOSPC or TypeError. */
export const kindOf = (error: unknown): string => String(codeOf(error) ?? (error as Error | undefined)?.name);

/** JavaScript engines give a failed allocation no type or code of its own, so only the text tells it from a mistake in the code. */
export const isOutOfMemory = (error: unknown): boolean =>
  error instanceof RangeError && /allocation failed|not allocate|out of memory/i.test(error.message);

export const isDiskFull = (error: unknown): boolean => ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(codeOf(error) ?? '');

/** For a failure of the disk that trying again will not cure: what happened, and the remedy. */
export function lastingTrouble(error: unknown): string | undefined {
  const trouble = TROUBLES[codeOf(error) ?? ''];
  return trouble && `${trouble}, and run again. Earlier results are untouched.`;
}
