import type { PageQuery } from '../../core/api/schemas.ts';
import { newestFirst } from '../../core/api/order.ts';
import { mapConcurrently } from '../../core/arrays.ts';
import { plainOrder } from '../../core/text.ts';
import { kindOf } from '../trouble.ts';
import { isId, type Caller } from './context.ts';
import { isUnreadable } from './refusal.ts';

// A caller who gives no `limit` knows nothing of pages, and so gets all or a refusal: never a part that passes for the whole.

/** Room for `next`, which may be a file's name, and for the names of the fields. */
const SPARE_BYTES = 4096;

const BATCH = 64;

/** What a value adds to an answer. Lambda counts the body as a string inside its own JSON, so it is escaped twice. */
export const sizeOf = (value: unknown): number =>
  new TextEncoder().encode(JSON.stringify(JSON.stringify(value))).length;

/** The room that an answer has left for a list, beside what it holds already. */
export const roomBeside = ({ quotas }: Caller, rest: object): number => quotas.answerBytes - SPARE_BYTES - sizeOf(rest);

/** As many of the first items as fit, and at least one. */
export function fitting<T>(items: T[], room: number): T[] {
  const end = room === Infinity ? -1 : items.findIndex((item) => (room -= sizeOf(item)) < 0);
  return end < 0 ? items : items.slice(0, Math.max(1, end));
}

export interface Page<T> {
  items: T[];
  next?: string;
}

/** Reads the items of these names, in the order of the names. `read` leaves one out by giving undefined. */
export async function pageOf<T>(
  names: string[],
  { limit, after }: PageQuery,
  room: number,
  read: (name: string) => Promise<T | undefined>,
): Promise<Page<T>> {
  const left = names.filter((name) => after === undefined || plainOrder(name, after) > 0).sort(plainOrder);
  const items: T[] = [];
  const wanted = left.slice(0, limit);
  // In batches, so that little is read beyond what fits.
  for (let first = 0; first < wanted.length; first += BATCH) {
    for (const [place, item] of (await mapConcurrently(wanted.slice(first, first + BATCH), 16, read)).entries()) {
      if (item === undefined) continue;
      if (limit && (room -= sizeOf(item)) < 0 && items.length) return { items, next: wanted[first + place - 1] };
      items.push(item);
    }
  }
  return { items, next: wanted.length < left.length ? wanted.at(-1) : undefined };
}

/** A lab's jobs or datasets. Pages follow the ids, since the dates are known only once every record is read. */
export async function listUnder<T extends { created: string }>(
  caller: Caller,
  prefix: string,
  query: PageQuery,
  read: (id: string) => Promise<T | undefined>,
): Promise<Page<T>> {
  const ids = (await caller.store.folders(prefix)).filter(isId);
  const page = await pageOf(ids, query, roomBeside(caller, {}), (id) => read(id).catch(leaveOut(caller, id)));
  page.items.sort(newestFirst);
  return page;
}

/** A record that cannot be read costs only its own job or dataset. */
export const leaveOut =
  ({ log }: Caller, id: string) =>
  (error: unknown): undefined => {
    if (!isUnreadable(error)) throw error;
    log({ event: 'left-out', job: id, error: kindOf(error) });
    return undefined;
  };
