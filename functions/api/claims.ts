import { sha256 } from '../../core/files/digests.ts';
import { newId } from '../ids.ts';
import { JobFolder } from '../job-folder.ts';
import type { JobRef, Store } from '../ports.ts';
import { CLAIM_DIGITS, claimKey, encodeRecord, ifDamaged, readRecord, type Claim } from '../records.ts';
import { hasExpired, timestamp, type Caller } from './context.ts';

// An Idempotency-Key stands for one job at a time. Once that is deleted or has expired, the key gets a job with another
// id, which the workers of the first can neither write to nor take for their own.

/** Null if it is damaged. */
const readClaim = (store: Store, ref: JobRef): Promise<Claim | undefined | null> =>
  readRecord<Claim>(store, claimKey(ref), 'id', 'created').catch(ifDamaged(null));

/** The first release took the key's hash for the job's id. */
const hashOf = (lab: string, key: string): JobRef => ({ lab, id: sha256(`${lab} ${key}`).slice(0, 24) });

/** The id that a key stands for, if any. Its job may be yet to be opened. */
export async function claimedId(caller: Caller, key: string): Promise<string | undefined> {
  const { store, lab } = caller;
  const hash = hashOf(lab, key);
  const claim = await readClaim(store, hash);
  if (claim && !hasExpired(caller, claim)) return claim.id;
  if (claim !== undefined) await store.delete([claimKey(hash)]);
  const request = await new JobFolder(store, hash).request();
  return request && !hasExpired(caller, request) ? hash.id : undefined;
}

/** Of several callers at once, all get the same id. */
export async function claimId(caller: Caller, key: string): Promise<string> {
  const { store, lab, clock } = caller;
  const id = hashOf(lab, key).id.slice(0, CLAIM_DIGITS) + newId().slice(CLAIM_DIGITS);
  const claim: Claim = { created: timestamp(clock), id };
  if (await store.create(claimKey({ lab, id }), encodeRecord(claim))) return id;
  return (await claimedId(caller, key)) ?? claimId(caller, key);
}

export const isClaimed = async (store: Store, ref: JobRef): Promise<boolean> =>
  (await readClaim(store, ref))?.id === ref.id;

export async function releaseClaim(store: Store, ref: JobRef): Promise<void> {
  if (await isClaimed(store, ref)) await store.delete([claimKey(ref)]);
}
