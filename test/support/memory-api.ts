import { getRequestListener } from '@hono/node-server';
import { MemoryStore } from '../../bench/memory-store.ts';
import { Client } from '../../core/api/client.ts';
import { createApi } from '../../functions/api/app.ts';
import { CLOUD_QUOTAS } from '../../functions/api/quotas.ts';
import { realClock } from '../../functions/ports.ts';
import { LOCAL_PACE, LOCAL_SETTINGS } from '../../functions/settings.ts';
import { work } from '../../functions/worker.ts';
import { listen } from './cloud/http.ts';

export const record = (fields) => Buffer.from(JSON.stringify({ format: 1, ...fields }));
export const idOf = (n) => n.toString(16).padStart(24, '0');

/** The cloud's API over a store in memory, with links as long as a role's. No job runs unless the test takes its turn. */
export async function memoryApi(quotas = {}) {
  const [store, logged] = [new MemoryStore(), []];
  const clock = { ...realClock, ahead: 0, now: () => realClock.now() + clock.ahead };
  const link = async (key) => `${server.url}/object?key=${key}&token=`.padEnd(1800, 'x');
  const invoker = { call: (event) => work(store, event), send: async () => {} };
  const services = { store, invoker, clock, settings: LOCAL_SETTINGS, log: (entry) => logged.push(entry) };
  const app = createApi({
    ...services,
    links: { upload: link, download: link },
    keys: [],
    openLab: 'lab',
    quotas: { ...CLOUD_QUOTAS, ...quotas },
    pace: LOCAL_PACE,
  });
  app.get('/object', async (c) => c.body(await store.get(c.req.query('key'))));
  app.put(
    '/object',
    async (c) => (await store.put(c.req.query('key'), new Uint8Array(await c.req.arrayBuffer())), c.body(null)),
  );
  const server = await listen(getRequestListener(app.fetch));
  return {
    ...server,
    store,
    clock,
    services,
    logged,
    client: new Client(server.url, { retries: 0 }),
    /** As a released client asks. `bytes` is the size of the function's answer to Lambda. */
    async ask(method, path, body, headers) {
      const response = await fetch(`${server.url}/api/v1${path}`, { method, headers, body: JSON.stringify(body) });
      const text = await response.text();
      const bytes = Buffer.byteLength(
        JSON.stringify({ statusCode: response.status, headers: Object.fromEntries(response.headers), body: text }),
      );
      return { status: response.status, bytes, body: text && JSON.parse(text) };
    },
    /** A finished job, stored as format 1 has it. */
    async storeJob(
      n,
      {
        options = {},
        files = [],
        summary = {},
        created = new Date(Date.now() - 1000 * ((n * 7919) % 5000)).toISOString(),
      } = {},
    ) {
      const prefix = `labs/lab/jobs/${idOf(n)}/`;
      await store.put(
        `${prefix}request.json`,
        record({ created, nonce: `${n}`, kind: 'lesion', dataset: idOf(0), options, pace: {} }),
      );
      await store.put(`${prefix}end.json`, record({ state: 'done' }));
      await store.put(`${prefix}results/summary.json`, record(summary));
      for (const name of files) await store.put(`${prefix}results/${name}`, Buffer.from(name));
      return { id: idOf(n), created, prefix };
    },
  };
}
