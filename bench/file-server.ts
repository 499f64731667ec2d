import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { getMimeType } from 'hono/utils/mime';

export interface FileServer {
  url: string;
  /** Every request, as `200 GET /path`. */
  log: string[];
  close(): void;
}

/** A plain host of files on loopback, with no header but the type. `path` is where the folder is seen. */
export async function serveFolder(folder: string, path = '/a lab/maps/'): Promise<FileServer> {
  const log: string[] = [];
  const server = createServer(async ({ method, url = '' }, response) => {
    const asked = decodeURIComponent(new URL(url, 'http://host').pathname).replace(/\/$/, '/index.html');
    const known = method === 'GET' && asked.startsWith(path);
    const content = known && (await readFile(join(folder, asked.slice(path.length))).catch(() => false as const));
    log.push(`${content ? 200 : 404} ${method} ${asked}`);
    response.writeHead(content ? 200 : 404, { 'content-type': getMimeType(asked) ?? 'application/octet-stream' });
    response.end(content || undefined);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${encodeURI(path)}`,
    log,
    close: () => server.close().closeAllConnections(),
  };
}
