import { randomBytes } from 'node:crypto';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { getRequestListener } from '@hono/node-server';
import { Hono, type MiddlewareHandler } from 'hono';
import { InputError, optionError } from '../../core/errors.ts';
import { createApi } from '../api/app.ts';
import { parseKeys } from '../api/keys.ts';
import { LOCAL_QUOTAS } from '../api/quotas.ts';
import { Refusal, respondTo } from '../api/refusal.ts';
import { holdingEnds } from '../held-ends.ts';
import { takeTurn, type Services } from '../orchestrator.ts';
import { realClock, type Log, type OrchestratorEvent, type Store } from '../ports.ts';
import { encodeRecord, ifDamaged, readRecord } from '../records.ts';
import { LOCAL_PACE, LOCAL_SETTINGS } from '../settings.ts';
import { REFERRER_POLICY } from '../site-policy.ts';
import { sweep } from '../sweep.ts';
import { isDiskFull, kindOf } from '../trouble.ts';
import { FolderStore } from './folder-store.ts';
import { prepareFolder } from './folders.ts';
import { lockFolder } from './lock.ts';
import { SignedLinks } from './signed-links.ts';
import { siteFrom } from './site.ts';
import { templateRoutes } from './template-routes.ts';
import { ThreadInvoker } from './thread-invoker.ts';

export interface ServerOptions {
  port: number;
  host: string;
  /** Names other than its addresses by which the server may be reached. */
  allowHosts: string[];
  data: string;
  threads: number;
  /** As in the cloud's secret: `lab:key,lab:key`. */
  keys: string;
  log: Log;
}

interface Server {
  url: string;
  /** Aborted if another server has taken over the data folder. */
  lost: AbortSignal;
  close(): Promise<void>;
}

const LOCAL_LAB = 'local';

const isLoopback = (host: string): boolean => /^(localhost|127(\.\d{1,3}){3}|\[?::1\]?)$/.test(host);
const isAddress = (host: string): boolean => /^(\d{1,3}(\.\d{1,3}){3}|\[[\da-f:.]+\])$/.test(host);

/** Serves the API and the site from a data folder, and takes up the jobs that were unfinished when it last stopped. */
export async function startServer(options: ServerOptions): Promise<Server> {
  const { host, threads, log } = options;
  const keys = parseKeys(options.keys, LOCAL_LAB);
  if (keys.length === 0 && (!isLoopback(host) || options.allowHosts.length)) {
    throw optionError(
      'host',
      'a server that other machines can reach needs a key. Set VOXELBURST_API_KEYS to lab:key, or serve on 127.0.0.1.',
    );
  }
  const store = holdingEnds(new FolderStore(options.data));
  await prepareFolder('data', options.data, store.root, 0o700);
  const lock = await lockFolder(store.root, (advice) =>
    optionError('data', `another server is using ${options.data}. Stop it, or choose another folder. ${advice}`),
  );
  await store.clearScratch();

  const stopping = new AbortController();
  const turns = new Set<Promise<void>>();
  const orchestrate = (event: OrchestratorEvent): void => {
    const running =
      event.type === 'sweep' ? sweep(services) : takeTurn(services, event.job, event.turn, { signal: stopping.signal });
    const turn = running
      // A turn logs its own failure.
      .catch((error) => void (event.type === 'sweep' && log({ event: 'sweep-failed', error: kindOf(error) })))
      .finally(() => turns.delete(turn));
    turns.add(turn);
  };
  const invoker = new ThreadInvoker(store, threads, orchestrate);
  const services: Services = { store, invoker, clock: realClock, settings: LOCAL_SETTINGS, log };
  const linkSecret = await secretIn(store, log);
  const links = new SignedLinks(store, Buffer.from(linkSecret, 'hex'), realClock);
  const quotas = { ...LOCAL_QUOTAS, defaultWorkers: threads };

  const app = new Hono()
    .use(guard(options))
    .route('/files', links.routes())
    .route('/templates', templateRoutes())
    .route(
      '/',
      createApi({
        store,
        invoker,
        links,
        clock: realClock,
        log,
        keys,
        openLab: keys.length ? undefined : LOCAL_LAB,
        linkSecret: keys.length ? undefined : linkSecret,
        quotas,
        pace: LOCAL_PACE,
      }),
    )
    .get('*', siteFrom(fileURLToPath(new URL('./site', import.meta.url))))
    .onError((error) => respondTo(error, log));
  const server = createServer({ requestTimeout: 0 }, getRequestListener(app.fetch));
  await new Promise<void>((resolve, reject) => server.once('error', reject).listen(options.port, host, resolve)).catch(
    async (error: NodeJS.ErrnoException) => {
      await lock.release();
      throw new InputError(
        `Port ${options.port} of ${host} cannot be used (${error.code}). Choose another with --port or --host.`,
      );
    },
  );
  await sweep(services, 0);
  const sweeps = setInterval(() => orchestrate({ type: 'sweep' }), 1000 * LOCAL_SETTINGS.stale);
  return {
    url: `http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    lost: lock.lost,
    async close() {
      clearInterval(sweeps);
      stopping.abort();
      server.close().closeAllConnections();
      await invoker.close();
      await Promise.all(turns);
      await lock.release();
    },
  };
}

/** The secret that signs the links. They last only minutes, so little is lost if it is damaged or cannot be stored. */
async function secretIn(store: Store, log: Log): Promise<string> {
  const stored = await readRecord<{ secret: string }>(store, 'secret.json', 'secret').catch(ifDamaged(undefined));
  if (stored) return stored.secret;
  const secret = randomBytes(32).toString('hex');
  await store.put('secret.json', encodeRecord({ secret })).catch((error) => {
    if (!isDiskFull(error)) throw error;
    log({ event: 'disk-full', error: kindOf(error) });
  });
  return secret;
}

/**
 * Any web page can call a server on loopback, by its address or by a host name that it has pointed there. This refuses
 * both kinds of request.
 */
export const guard =
  ({ host, allowHosts }: Pick<ServerOptions, 'host' | 'allowHosts'>): MiddlewareHandler =>
  async (c, next) => {
    const called = (c.req.header('host') ?? '').toLowerCase();
    const name = called.replace(/:\d+$/, '');
    const known =
      isLoopback(name) ||
      [host, ...allowHosts].some((allowed) => allowed.toLowerCase() === name) ||
      (!isLoopback(host) && isAddress(name));
    if (!known)
      throw new Refusal(
        403,
        'This server does not answer to that host name. Use its address, or start it with --allow-host.',
      );
    const origin = c.req.header('origin');
    if (origin !== undefined && origin !== `http://${called}` && origin !== `https://${called}`)
      throw new Refusal(403, 'Requests from other sites are refused.');
    await next();
    c.header('x-content-type-options', 'nosniff');
    c.header('referrer-policy', REFERRER_POLICY);
  };
