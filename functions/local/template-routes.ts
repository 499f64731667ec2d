import { readFile } from 'node:fs/promises';
import { basename } from 'node:path';
import { Hono } from 'hono';
import { heldTemplates, indexOf, pathsOf } from './templates.ts';

/** This machine's templates, as a deployed site has them in its templates folder. */
export const templateRoutes = (): Hono =>
  new Hono()
    .get('/index.json', (c) => c.json(indexOf(heldTemplates())))
    .get('/:name', async (c) => {
      const path = pathsOf(heldTemplates()).find((held) => basename(held) === c.req.param('name'));
      return path
        ? c.body(await readFile(path), 200, { 'content-type': 'application/octet-stream' })
        : c.text('There is no such template.', 404);
    });
