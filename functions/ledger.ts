import { sum } from '../core/arrays.ts';
import { count } from '../core/text.ts';
import { newId } from './ids.ts';
import type { Store } from './ports.ts';
import { encodeRecord } from './records.ts';

// What each lab has used, by calendar month in UTC. It lies apart from the jobs, so that deleting one gives nothing back.
// An entry's key is `<account>_<GB-seconds so far>`, so one listing gives the total, and no two writers share an object.

export const monthOf = (seconds: number): string => new Date(1000 * seconds).toISOString().slice(0, 7);

const prefixOf = (lab: string, now: number): string => `usage/${lab}/${monthOf(now)}/`;

export async function usedThisMonth(store: Store, lab: string, now: number): Promise<number> {
  const accounts = new Map<string, number>();
  for (const { key } of await store.list(prefixOf(lab, now))) {
    const [account, amount] = key.split('_');
    accounts.set(account, Math.max(accounts.get(account) ?? 0, Number(amount) || 0));
  }
  return Number(sum([...accounts.values()]).toFixed(2));
}

export const overCap = (used: number, cap: number): string =>
  `The lab has used ${count(Math.round(used))} of its ${count(cap)} GB-seconds for this month. Wait for the first of next month (UTC), ask whoever runs this site to raise MONTHLY_GB_SECONDS, or run the job on a machine of your own.`;

/** The use of one turn, which counts towards the month in which the turn began. */
export class Account {
  private readonly prefix: string;
  private latest?: string;

  constructor(
    private readonly store: Store,
    lab: string,
    now: number,
  ) {
    this.prefix = prefixOf(lab, now) + newId();
  }

  async book(gbSeconds: number): Promise<void> {
    const [earlier, key] = [this.latest, `${this.prefix}_${gbSeconds.toFixed(2)}`];
    if (gbSeconds <= 0 || key === earlier) return;
    await this.store.put(key, encodeRecord({ gbSeconds }));
    this.latest = key;
    if (earlier) await this.store.delete([earlier]);
  }
}
