// Reports link to each other by relative paths, which drop the query of a signed URL. So where a job has several
// reports, they are served under one signed path, which a relative link keeps.
import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import type { Context } from 'hono';
import { baseName, isSafeName } from '../../core/files/names.ts';
import { REPORT_FILE } from '../../core/report/page.ts';
import { JobFolder, RESULTS } from '../job-folder.ts';
import { contentHeaders, LINK_SECONDS, RESULT_POLICY } from './content.ts';
import { hasExpired, type ApiServices, type Caller } from './context.ts';
import { areEqual } from './keys.ts';
import { roomBeside, sizeOf } from './pages.ts';
import { Refusal } from './refusal.ts';

const PREFIX = '/api/v1/reports';
export const REPORT_ROUTE = `${PREFIX}/:lab/:id/:expires/:signature/:name{.+}`;

export const isReport = (name: string): boolean => baseName(name) === REPORT_FILE;

/** The secret is the digest of the lab's key, so removing a key also ends its links. */
function signatureOf({ keys, linkSecret, lab }: Caller, id: string, expires: string): string | undefined {
  const secret = keys.find((key) => key.lab === lab)?.digest ?? linkSecret;
  return secret && bytesToHex(hmac(sha256, utf8ToBytes(secret), utf8ToBytes(JSON.stringify([lab, id, expires]))));
}

/** Undefined in a browser, which has no server to answer the link. */
export function reportLink(caller: Caller, id: string, name: string): string | undefined {
  const expires = String(Math.ceil(caller.clock.now() + LINK_SECONDS));
  const signature = signatureOf(caller, id, expires);
  const path = name.split('/').map(encodeURIComponent).join('/');
  return signature && `${caller.origin}${PREFIX}/${caller.lab}/${id}/${expires}/${signature}/${path}`;
}

export async function serveReport(services: ApiServices, origin: string, c: Context): Promise<Response> {
  const { lab, id, expires, signature, name } = c.req.param();
  const caller = { ...services, lab, origin };
  const expected = signatureOf(caller, id, expires);
  if (!expected || !areEqual(expected, signature) || Number(expires) < caller.clock.now())
    throw new Refusal(403, "This link is not valid, or has expired. Open the report again from the job's page.");
  const folder = new JobFolder(caller.store, { lab, id });
  const key = folder.prefix + RESULTS + name;
  const request = isSafeName(name) && isReport(name) && (await folder.request());
  const report = request && !hasExpired(caller, request) && (await caller.store.get(key));
  if (!report) throw new Refusal(404, 'There is no such report. Its job may have been deleted, or have expired.');
  // Lambda limits the size of an answer, so a very large report comes straight from the store.
  if (sizeOf(new TextDecoder().decode(report)) > roomBeside(caller, {}))
    return c.redirect(await caller.links.download(key, REPORT_FILE, origin));
  return c.body(new Uint8Array(report), 200, {
    'content-type': contentHeaders(name).type,
    'content-security-policy': RESULT_POLICY,
    'cache-control': 'no-store',
  });
}
