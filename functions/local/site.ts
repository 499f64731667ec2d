import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Handler } from 'hono';
import { getMimeType } from 'hono/utils/mime';
import { isSafeName } from '../../core/files/names.ts';
import { CACHE_CONTROL, FRAME_OPTION, HASHED_FOLDER } from '../site-policy.ts';

/** Serves the built site. Its pages are told apart by the URL's fragment, so every request is for a file. */
export const siteFrom =
  (folder: string): Handler =>
  async (c) => {
    const name = c.req.path === '/' ? 'index.html' : c.req.path.slice(1);
    const content = isSafeName(name) ? await readFile(join(folder, name)).catch(() => undefined) : undefined;
    if (!content) return c.text('There is no such page.', 404);
    return c.body(content, 200, {
      'content-type': getMimeType(name) ?? 'application/octet-stream',
      'cache-control': CACHE_CONTROL[name.startsWith(HASHED_FOLDER) ? 'hashed' : 'other'],
      'x-frame-options': FRAME_OPTION,
    });
  };
