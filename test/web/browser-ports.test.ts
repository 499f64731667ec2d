import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { crc32, gunzipSync } from 'node:zlib';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { serveFolder } from '../../bench/file-server.ts';
import { sha256 } from '../../core/files/digests.ts';
import { gunzipContract } from '../core/files/gunzip-contract.ts';
import { invokerContract, storeContract } from '../functions/port-contracts.ts';
import { openPage, startBrowser } from '../support/browser.ts';
import { scratch } from '../support/cli.ts';
import { generator, smallStudy } from '../support/cohort.ts';
import { has, ROOT } from '../support/needs.ts';

const IN_PAGE = `
export { BrowserStore } from './functions/browser/store.ts';
export { WorkerInvoker } from './functions/browser/invoker.ts';
export * as kept from './web/src/anatomy/kept.ts';
export { collect } from './core/files/files.ts';
export { deflate, deflateZeros, gzip } from './core/files/deflate.ts';
export { unpacked } from './core/files/gzip.ts';
export * as platform from './core/files/platform.ts';`;

const forBrowser = {
  name: 'platform',
  setup: ({ onResolve }) =>
    onResolve({ filter: /\/platform\.ts$/ }, () => ({ path: join(ROOT, 'core/files/platform.browser.ts') })),
};

// The contracts run here, and each call that they make is carried out in Chromium.
describe.runIf(has('chromium'))('in Chromium', () => {
  let browser, server, page;
  beforeAll(async () => {
    const folder = scratch();
    cpSync(join(ROOT, 'dist/site/assets'), join(folder, 'assets'), { recursive: true });
    writeFileSync(join(folder, 'index.html'), '<script src="parts.js"></script>');
    await build({
      stdin: { contents: IN_PAGE, resolveDir: ROOT },
      bundle: true,
      globalName: 'parts',
      plugins: [forBrowser],
      outfile: join(folder, 'parts.js'),
    });
    [browser, server] = await Promise.all([startBrowser(), serveFolder(folder)]);
    page = await openPage(browser, server.url);
    await page.evaluate(
      (entry) => {
        window.store = new window.parts.BrowserStore();
        window.invoker = new window.parts.WorkerInvoker(window.store, 2, () => {}, `assets/${entry}`);
      },
      readdirSync(join(folder, 'assets')).find((name) => name.startsWith('entry-')),
    );
  });
  afterAll(() => Promise.all([browser?.close(), server?.close()]));

  const plain = (value) => (value instanceof Uint8Array ? new Uint8Array(value) : value);
  const store = {
    ...Object.fromEntries(
      ['get', 'has', 'put', 'create', 'list', 'folders', 'delete'].map((method) => [
        method,
        (...args) => page.evaluate(([name, given]) => window.store[name](...given), [method, args.map(plain)]),
      ]),
    ),
    async *stream(...args) {
      yield await page.evaluate((given) => window.parts.collect(window.store.stream(...given)), args);
    },
  };
  const invoker = {
    call: (event, signal) =>
      page.evaluate(
        ([own, aborted]) => window.invoker.call(own, aborted ? AbortSignal.abort() : undefined),
        [event, signal?.aborted],
      ),
  };

  describe('the store', () => storeContract(() => store));
  describe('the invoker', () => invokerContract(() => ({ store, invoker }), smallStudy()));

  // WebKit gives up the transaction with an UnknownError; its older releases throw on the spot.
  describe.each(['UnknownError', 'DataCloneError'])(
    "where a Blob is refused with %s, as in Safari's private windows",
    (name) => {
      beforeAll(() =>
        page.evaluate((refusal) => {
          const holdsBlob = (value) => value instanceof Blob || Boolean(value?.files?.some((file) => file.blob));
          const put = (window.put = IDBObjectStore.prototype.put);
          IDBObjectStore.prototype.put = function (value, ...key) {
            if (!holdsBlob(value)) return put.call(this, value, ...key);
            const error = new DOMException('Error preparing Blob/File data to be stored in object store', refusal);
            if (refusal === 'DataCloneError') throw error;
            Object.defineProperty(this.transaction, 'error', { value: error });
            return queueMicrotask(() => this.transaction.abort());
          };
        }, name),
      );
      afterAll(() => page.evaluate(() => void (IDBObjectStore.prototype.put = window.put)));

      it('stores a large upload and a large object, and creates a key once', async () => {
        const got = await page.evaluate(async (folder) => {
          const { BrowserStore, collect } = window.parts;
          const [own, large] = [new BrowserStore(), new Uint8Array(200_000).map((_, i) => i % 251)];
          await new BrowserStore().put(`${folder}/upload`, new Blob([large]));
          return [
            [await own.create(`${folder}/object`, large), await new BrowserStore().create(`${folder}/object`, large)],
            [...(await collect(own.stream(`${folder}/upload`, { start: 100_400, end: 100_403 })))],
            (await own.blob(`${folder}/object`)).size,
            (await own.list(`${folder}/`)).map(({ size }) => size),
          ];
        }, name);
        expect(got).toEqual([[true, false], [0, 1, 2], 200_000, [200_000, 200_000]]);
      });

      it('keeps a template', async () => {
        const template = { name, role: 'atlas', files: [{ name: 'a.nii', bytes: Uint8Array.of(1, 2) }] };
        const kept = await page.evaluate(
          (own) => window.parts.kept.keep(own).then(window.parts.kept.allKept),
          template,
        );
        expect(kept.find((one) => one.name === name)).toMatchObject(template);
      });
    },
  );

  it('reads a template that was kept as a Blob, in format 1', async () => {
    const kept = await page.evaluate(async () => {
      await window.parts.kept.allKept();
      const database = await new Promise(
        (resolve) => (indexedDB.open('voxelburst').onsuccess = ({ target }) => resolve(target.result)),
      );
      const files = [{ name: 'b.nii', blob: new Blob([Uint8Array.of(3, 4)]) }];
      database
        .transaction('templates', 'readwrite')
        .objectStore('templates')
        .put({ format: 1, name: 'old', role: 'atlas', files });
      return window.parts.kept.allKept();
    });
    expect(kept.find(({ name }) => name === 'old').files).toEqual([{ name: 'b.nii', bytes: Uint8Array.of(3, 4) }]);
  });

  describe('unpacking', () =>
    gunzipContract(async (bytes, pieceBytes) => {
      const answer = await page.evaluate(
        async ([all, size]) => {
          async function* pieces() {
            for (let at = 0; at < all.length; at += size) yield all.subarray(at, at + size);
          }
          const { collect, unpacked } = window.parts;
          return collect(unpacked('a', pieces())).catch(({ message }) => message);
        },
        [plain(bytes), pieceBytes],
      );
      if (typeof answer === 'string') throw new Error(answer);
      return Buffer.from(answer);
    }));

  it("has Node's checksums, hashes, base64, byte order and gzip", async () => {
    const random = generator(4);
    const bytes = new Uint8Array(8008).map(() => random.below(256));
    const got = await page.evaluate(async (given) => {
      const { crc32, startSha256, toBase64, swapped } = window.parts.platform;
      const hash = startSha256();
      for (const scoreIndex of [given.subarray(0, 77), given.subarray(77)]) hash.update(scoreIndex);
      const { deflate, deflateZeros, gzip } = window.parts;
      const packed = gzip([deflate(given.subarray(0, 1001)), ...deflateZeros(300_001), deflate(given.subarray(1001))]);
      const words = new Uint32Array(given.buffer, 4, 100);
      return [crc32(words), hash.hex(), toBase64(given), swapped(given, 8), packed];
    }, bytes);
    expect([...got.slice(0, 4), new Uint8Array(gunzipSync(got[4]))]).toEqual([
      crc32(bytes.subarray(4, 404)),
      sha256(bytes),
      Buffer.from(bytes).toString('base64'),
      new Uint8Array(Buffer.from(bytes).swap64()),
      new Uint8Array([...bytes.subarray(0, 1001), ...new Uint8Array(300_001), ...bytes.subarray(1001)]),
    ]);
  });

  it('misses no byte in a stretch that is nearly blank, however it is aligned', async () => {
    const wrong = await page.evaluate(() => {
      const cases = [];
      for (let offset = 0; offset < 4; offset++)
        for (let from = 0; from < 5; from++)
          for (let to = from; to < 45; to++)
            for (let at = 0; at < 46; at++) {
              const bytes = new Uint8Array(50).subarray(offset);
              bytes[at] = 128;
              if (window.parts.platform.isBlank(bytes, from, to) !== (at < from || at >= to))
                cases.push([from, to, at]);
            }
      return cases;
    });
    expect(wrong).toEqual([]);
  });
});
