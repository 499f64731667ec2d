import { Hono, type Context } from 'hono';
import { bodyLimit } from 'hono/body-limit';
import type * as z from 'zod';
import { pageQuery } from '../../core/api/schemas.ts';
import { InputError } from '../../core/errors.ts';
import { formatBytes } from '../../core/text.ts';
import { isId, type ApiServices } from './context.ts';
import { labOf } from './keys.ts';
import { BASE } from './openapi.ts';
import { sizeOf } from './pages.ts';
import { Refusal, respondTo } from './refusal.ts';
import { REPORT_ROUTE, serveReport } from './reports.ts';
import { ROUTES, type Asked } from './routes.ts';

function checked<S extends z.ZodType>(schema: S, given: unknown): z.output<S> {
  const parsed = schema.safeParse(given);
  if (parsed.success) return parsed.data;
  throw new InputError(
    parsed.error.issues
      .slice(0, 50)
      .map(({ path, message }) => ({ field: path.join('.'), message: `${path.join('.') || 'The body'}: ${message}.` })),
  );
}

function askedOf({ req }: Context, paged = false): Asked {
  const { limit, after } = req.query();
  const json = (): Promise<unknown> =>
    req
      .json()
      .catch((error) =>
        Promise.reject(error instanceof SyntaxError ? new InputError('The body is not valid JSON.') : error),
      );
  return {
    id: req.param('id') ?? '',
    page: paged ? checked(pageQuery, { limit: limit && Number(limit), after }) : {},
    header: (name) => req.header(name),
    body: async (schema) => checked(schema, await json()),
  };
}

/** The origin that the caller used. Behind CloudFront or another proxy, it is in the forwarded headers. */
function originOf({ req }: Context): string {
  const url = new URL(req.url);
  url.protocol = req.header('x-forwarded-proto') ?? url.protocol;
  url.host = req.header('x-forwarded-host') ?? url.host;
  return url.origin;
}

export function createApi(services: ApiServices): Hono {
  const { keys, openLab, quotas, log } = services;
  const app = new Hono();
  const tooLarge = (): never => {
    throw new Refusal(
      413,
      `A request may hold ${formatBytes(quotas.requestBytes)}. Files go to their upload URLs, not in the request.`,
    );
  };
  app.onError((error, c) => respondTo(error, log, c.req.path.split('/').find(isId)));
  if (quotas.requestBytes < Infinity)
    app.use(`${BASE}/*`, bodyLimit({ maxSize: quotas.requestBytes, onError: tooLarge }));

  for (const { method, path, status, open, paged, answer } of ROUTES) {
    app.on(method, BASE + path.replace('{id}', ':id'), async (c) => {
      const lab = open ? '' : (openLab ?? labOf(keys, c.req.header('authorization')));
      if (lab === undefined)
        throw new Refusal(401, "The key is missing or wrong. Send your lab's key as Authorization: Bearer <key>.");
      const body = await answer({ ...services, lab, origin: originOf(c) }, askedOf(c, paged));
      c.header('cache-control', 'no-store');
      if (status === 204) return c.body(null, 204);
      if (quotas.answerBytes < Infinity && sizeOf(body) > quotas.answerBytes)
        throw new Refusal(400, {
          field: 'limit',
          message:
            'The whole answer is too large to send. Ask for it in pages with ?limit=1000, or upgrade Voxelburst, whose client does.',
        });
      return c.json(body, status);
    });
  }
  app.get(REPORT_ROUTE, (c) => serveReport(services, originOf(c), c));
  app.all('/api/*', () => {
    throw new Refusal(404, `There is no such route. ${BASE}/openapi.json lists them.`);
  });
  return app;
}
