// Keeps the site's own files, so that it opens without a network. It touches no other request, and no patient's file.

declare const self: ServiceWorkerGlobalScope;
/** The build fills these in: the files' names, with '' for the first page, and a hash of their content. */
declare const FILES: string[];
declare const BUILD: string;

// Several sites may share an origin, as they do on GitHub Pages.
const { scope } = self.registration;
const FAMILY = `voxelburst ${scope} `;
const CACHE = FAMILY + BUILD;
/** After this long the kept file is used, so that a server that hangs does not stop the site from opening. */
const NETWORK_MILLISECONDS = 3000;

async function keepFiles(): Promise<void> {
  const cache = await caches.open(CACHE);
  await cache.addAll(FILES.map((name) => new Request(scope + name, { cache: 'no-cache' })));
}

/** This runs only when the last page of the previous release has closed, so that such a page keeps its files. */
async function takeOver(): Promise<void> {
  for (const name of await caches.keys()) if (name.startsWith(FAMILY) && name !== CACHE) await caches.delete(name);
  await self.clients.claim();
}

/** A file with a hash in its name never changes. Any other comes from the network if it can, so an upgrade shows at once. */
async function answer(request: Request, name: string): Promise<Response> {
  const kept = await caches.match(scope + name, { cacheName: CACHE, ignoreVary: true });
  if (!kept) return fetch(request);
  if (name.startsWith('assets/')) return kept;
  const tooLate = new Promise<Response>((resolve) => setTimeout(resolve, NETWORK_MILLISECONDS, kept));
  const fresh = await Promise.race([fetch(request).catch(() => kept), tooLate]);
  return fresh.status < 500 ? fresh : kept;
}

self.addEventListener('install', (event) => event.waitUntil(keepFiles()));
self.addEventListener('activate', (event) => event.waitUntil(takeOver()));
self.addEventListener('fetch', (event) => {
  const { url, method } = event.request;
  const name = url.slice(scope.length).replace(/^index\.html|[?#].*/g, '');
  if (method === 'GET' && url.startsWith(scope) && FILES.includes(name)) event.respondWith(answer(event.request, name));
});

export {};
