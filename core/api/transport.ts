import type { Problem } from '../errors.ts';
import { concatBytes, piecesOf } from '../files/files.ts';

/** The server refused a request, or (status 0) could not be reached. */
export class ApiError extends Error {
  override readonly name = 'ApiError';

  constructor(
    readonly status: number,
    message: string,
    readonly problems: Problem[] = [],
  ) {
    super(message);
  }
}

/** How Lambda refuses a call while it makes a function ready that was idle for weeks. */
export const WAKING_ERRORS = [
  'ResourceConflictException',
  'ResourceNotReadyException',
  'CodeArtifactUserPendingException',
  'CodeArtifactUserDeletedException',
];

export const WAKING = {
  label: 'Waking the cloud functions',
  why: 'AWS puts functions to sleep when they have not been used for weeks. Waking them takes a minute or two.',
};

/** The API's own function is waking. */
export class WakingError extends ApiError {
  constructor() {
    super(503, `The server is not awake yet. ${WAKING.why} Try again then.`);
  }
}

/** The server did not answer in time, or stopped in the middle of its answer. */
export class TimeoutError extends ApiError {
  constructor(origin: string, seconds: number) {
    super(0, `${origin} has not answered for ${Math.round(seconds)} seconds. Check the connection, and try again.`);
  }
}

/** Whether the same request may succeed in a moment. Our own 429 is a stated limit; one without problems is Lambda being busy. */
export const isPassing = (error: unknown): boolean =>
  error instanceof ApiError &&
  (error.status === 0 ||
    error.status === 408 ||
    (error.status >= 500 && error.status !== 507) ||
    (error.status === 429 && error.problems.length === 0));

export const pause = (milliseconds: number): Promise<void> =>
  new Promise((resolve) => setTimeout(resolve, milliseconds));

export const backOff = (attempt: number): Promise<void> => pause(Math.min(8000, 250 * 2 ** attempt));

/** One try. It is given up when nothing has arrived for `seconds`, so a long download that makes progress goes on. */
export async function sendOnce(
  exchange: (url: string, request: RequestInit) => Promise<Response>,
  url: string,
  request: RequestInit,
  seconds: number,
): Promise<Uint8Array<ArrayBuffer>> {
  const giveUp = new AbortController();
  const abort = (): void => giveUp.abort();
  request.signal?.throwIfAborted();
  request.signal?.addEventListener('abort', abort);
  let timer = setTimeout(abort, 1000 * seconds);
  try {
    const response = await exchange(url, { ...request, signal: giveUp.signal });
    const pieces: Uint8Array[] = [];
    for await (const piece of response.body ? piecesOf(response.body) : []) {
      pieces.push(piece);
      clearTimeout(timer);
      timer = setTimeout(abort, 1000 * seconds);
    }
    const bytes = concatBytes(pieces);
    if (response.ok) return bytes;
    throw refusal(response, new TextDecoder().decode(bytes));
  } catch (error) {
    if (error instanceof ApiError) throw error;
    request.signal?.throwIfAborted();
    if (giveUp.signal.aborted) throw new TimeoutError(new URL(url).origin, seconds);
    throw new ApiError(0, `${new URL(url).origin} cannot be reached. Check the address and the connection.`);
  } finally {
    clearTimeout(timer);
    request.signal?.removeEventListener('abort', abort);
  }
}

function refusal({ status, statusText, headers }: Response, body: string): ApiError {
  if (WAKING_ERRORS.some((name) => headers.get('x-amzn-errortype')?.startsWith(name))) return new WakingError();
  // S3 says 400 where it means 408.
  if (body.includes('<Code>RequestTimeout</Code>'))
    return new ApiError(408, 'The upload stalled. Check the connection.');
  if (!headers.get('content-type')?.includes('problem+json'))
    return new ApiError(status, `The server answered ${status} ${statusText}.`);
  const { detail, problems } = JSON.parse(body) as { detail: string; problems: Problem[] };
  return new ApiError(status, detail, problems);
}
