import { text } from 'node:stream/consumers';
import { afterEach, expect, it, vi } from 'vitest';
import { LambdaInvoker } from '../../functions/aws/lambda-invoker.ts';
import { S3Store } from '../../functions/aws/s3-store.ts';
import { NO_AWS } from '../support/cloud/deployment.ts';
import { listen } from '../support/cloud/http.ts';
import { times } from '../support/cohort.ts';

const MERGE = { type: 'merge', job: { lab: 'lab', id: 'job' } };

let server;
afterEach(() => (vi.unstubAllEnvs(), server.close()));

async function clientsOf(handle) {
  server = await listen(handle);
  const endpoints = { AWS_ENDPOINT_URL_S3: server.url, AWS_ENDPOINT_URL_LAMBDA: server.url };
  for (const [name, value] of Object.entries({ ...NO_AWS, ...endpoints })) vi.stubEnv(name, value);
  return { invoker: new LambdaInvoker({ orchestrator: 'o', merge: 'm' }), store: new S3Store('bucket') };
}

// Each has more sockets than the SDK, or a task, has tries.
it.each([
  ['a call', 30, ({ invoker }) => invoker.call(MERGE), { type: 'done' }],
  ['an event', 8, ({ invoker }) => invoker.send({ type: 'sweep' }), undefined],
  ['a request to S3', 30, ({ store }) => store.put('key', Buffer.from('a')), undefined],
])('loses no try of %s to the sockets that died in a freeze', async (_, sockets, act, answer) => {
  const held = [];
  const clients = await clientsOf(async (request, response) => {
    await text(request);
    if (held.push(response) < sockets) return;
    for (const own of held.filter(({ writableEnded }) => !writableEnded)) own.end('{"type":"done"}');
  });
  await Promise.all(times(sockets, () => act(clients)));
  await new Promise((resolve) => setImmediate(resolve));
  server.forgetSockets();
  expect([await act(clients), server.resets, held.length]).toEqual([answer, 1, sockets + 1]);
});

it('counts a reset on a new socket as a failed try', async () => {
  let requests = 0;
  const { invoker } = await clientsOf(({ socket }) => (requests++, socket.resetAndDestroy()));
  expect([await invoker.call(MERGE), requests]).toMatchObject([{ type: 'failed', error: 'ECONNRESET' }, 1]);
});

it.each([
  [409, 'ResourceConflictException', 'waking'],
  [502, 'ResourceNotReadyException', 'waking'],
  [409, 'CodeArtifactUserPendingException', 'waking'],
  [500, 'CodeArtifactUserPendingException', 'waking'],
  [409, 'CodeArtifactUserFailedException', 'failed'],
])("takes Lambda's %i %s as %s", async (status, name, type) => {
  const { invoker } = await clientsOf((_, response) =>
    response.writeHead(status, { 'x-amzn-errortype': name }).end('{}'),
  );
  expect((await invoker.call(MERGE)).type).toBe(type);
});

it.each([
  ['Runtime.OutOfMemory', 'Runtime exited with error: signal: killed', true],
  ['Runtime.ExitError', 'RequestId: 1 Error: Runtime exited with error: signal: killed', true],
  ['Runtime.ExitError', 'RequestId: 1 Error: Runtime exited with error: exit status 1', false],
])('tells whether %s with "%s" means that memory ran out', async (errorType, errorMessage, exhausted) => {
  const { invoker } = await clientsOf((_, response) =>
    response.writeHead(200, { 'x-amz-function-error': 'Unhandled' }).end(JSON.stringify({ errorType, errorMessage })),
  );
  expect(await invoker.call(MERGE)).toMatchObject({ type: 'failed', exhausted });
});
