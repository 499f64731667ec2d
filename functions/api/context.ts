import type { Pace } from '../../core/job/analysis.ts';
import type { Clock, Invoker, Links, Log, Store } from '../ports.ts';
import type { LabKey } from './keys.ts';
import type { Quotas } from './quotas.ts';

export interface ApiServices {
  store: Store;
  invoker: Pick<Invoker, 'send'>;
  links: Links;
  clock: Clock;
  log: Log;
  keys: LabKey[];
  /** The lab of every caller, on a local server without keys. Without it and without keys, nobody gets in. */
  openLab?: string;
  /** Signs the links to reports of a lab that has no key. */
  linkSecret?: string;
  quotas: Quotas;
  pace: Omit<Pace, 'workers' | 'chunkSize'>;
}

/** One request. Every key that it touches lies under its lab's prefix. */
export interface Caller extends ApiServices {
  lab: string;
  origin: string;
}

export const isId = (text: string): boolean => /^[0-9a-f]{24}$/.test(text);

export const timestamp = (clock: Clock): string => new Date(1000 * clock.now()).toISOString();

/** A store removes expired objects one by one, at no set time, so all that is past its date counts as gone. */
export const hasExpired = ({ clock, quotas }: Caller, { created }: { created: string }): boolean =>
  clock.now() - Date.parse(created) / 1000 >= 86_400 * quotas.keepDays;
