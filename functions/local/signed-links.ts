import { createHmac, timingSafeEqual } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { Readable } from 'node:stream';
import { Hono } from 'hono';
import { piecesOf } from '../../core/files/files.ts';
import { contentHeaders, LINK_SECONDS, RESULT_POLICY } from '../api/content.ts';
import { Refusal } from '../api/refusal.ts';
import type { Clock, Links } from '../ports.ts';
import { ifMissing, type FolderStore } from './folder-store.ts';

/** The local counterpart of S3's presigned URLs: bound to a method, a key, a size or file name, and a time. */
export class SignedLinks implements Links {
  constructor(
    private readonly store: FolderStore,
    private readonly secret: Uint8Array,
    private readonly clock: Clock,
  ) {}

  async upload(key: string, size: number, origin: string): Promise<string> {
    return this.link(origin, 'PUT', key, String(size));
  }

  async download(key: string, fileName: string, origin: string): Promise<string> {
    return this.link(origin, 'GET', key, fileName);
  }

  private sign(...parts: string[]): string {
    return createHmac('sha256', this.secret).update(JSON.stringify(parts)).digest('hex');
  }

  private link(origin: string, method: string, key: string, bound: string): string {
    const expires = String(Math.ceil(this.clock.now() + LINK_SECONDS));
    return `${origin}/files/${encodeURIComponent(bound)}?${new URLSearchParams({ key, expires, signature: this.sign(method, key, bound, expires) })}`;
  }

  routes(): Hono {
    return new Hono().on(['GET', 'PUT'], '/:bound', async (c) => {
      const { key = '', expires = '', signature = '' } = c.req.query();
      const bound = c.req.param('bound');
      const [given, expected] = [signature, this.sign(c.req.method === 'PUT' ? 'PUT' : 'GET', key, bound, expires)].map(
        (text) => Buffer.from(text),
      );
      if (given.length !== expected.length || !timingSafeEqual(given, expected) || Number(expires) < this.clock.now()) {
        throw new Refusal(
          403,
          'This link is not valid, or has expired. Read the dataset or the job again for a fresh one.',
        );
      }
      if (c.req.method !== 'PUT') return this.serve(key, bound);
      if ((c.req.header('content-length') ?? '0') !== bound)
        throw new Refusal(403, `This link is for a file of exactly ${bound} bytes, sent with its Content-Length.`);
      await this.receive(key, Number(bound), c.req.raw.body);
      return c.body(null, 200);
    });
  }

  private async serve(key: string, fileName: string): Promise<Response> {
    const file = await stat(this.store.pathOf(key)).catch(ifMissing(undefined));
    if (!file) throw new Refusal(404, 'The file has been deleted.');
    const { type, disposition } = contentHeaders(fileName);
    return new Response(Readable.toWeb(Readable.from(this.store.stream(key))) as ReadableStream, {
      headers: {
        'content-type': type,
        'content-disposition': disposition,
        'content-length': String(file.size),
        'content-security-policy': RESULT_POLICY,
      },
    });
  }

  private async receive(key: string, size: number, body: ReadableStream<Uint8Array> | null): Promise<void> {
    async function* exactly(): AsyncGenerator<Uint8Array> {
      let received = 0;
      for await (const piece of body ? piecesOf(body) : []) {
        if ((received += piece.length) > size) break;
        yield piece;
      }
      if (received !== size) throw new Refusal(400, `Expected ${size} bytes. Send the file again.`);
    }
    await this.store.put(key, exactly());
    if (await this.store.has(key.replace(/files\/\d+$/, 'dataset.json'))) return;
    await this.store.delete([key]);
    throw new Refusal(404, 'The dataset has been deleted.');
  }
}
