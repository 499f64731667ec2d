import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { CreateBucketCommand, PutBucketCorsCommand, S3Client } from '@aws-sdk/client-s3';
import { getMimeType } from 'hono/utils/mime';
import { S3Store } from '../../../functions/aws/s3-store.ts';
import { ROOT } from '../needs.ts';
import { startCeph } from './ceph.ts';
import { deployment, NO_AWS } from './deployment.ts';
import { listen } from './http.ts';
import { Lambda } from './lambda.ts';
import { s3Gate } from './s3-gate.ts';

export const KEYS = { moss: 'the-first-labs-own-key', other: 'another-labs-own-key' };
export const KEYS_SECRET = Object.entries(KEYS)
  .map(([lab, key]) => `${lab}:${key}`)
  .join();

/** The deployment's waits, shortened. Warm-ups would only hold up the few processes that stand for its functions. */
export const SETTINGS = {
  beat: 0.3,
  stale: 6,
  retryPause: 0.02,
  wakingPause: 0.1,
  straggler: 6,
  drain: 2,
  booking: 1,
  handOver: 0.7,
  warmUps: false,
};

/** The whole deployment on loopback: its functions, environments, policies and CORS rule all come from sst.config.ts. */
export async function startCloud() {
  const [deployed, ceph] = await Promise.all([deployment(KEYS_SECRET), startCeph()]);
  const { functions, bucket } = deployed;
  const endpoints = {};
  const cloud = {
    deployed,
    denied: [],
    environment: {},
    get faults() {
      return lambda.faults;
    },
  };
  const lambda = new Lambda(functions, (role) => ({
    ...NO_AWS,
    AWS_ENDPOINT_URL_S3: endpoints[role].s3.url,
    AWS_ENDPOINT_URL_LAMBDA: endpoints[role].lambda.url,
    AWS_LAMBDA_FUNCTION_NAME: functions[role].name,
    VOXELBURST_SETTINGS: JSON.stringify(SETTINGS),
    ...functions[role].environment.variables,
    ...cloud.environment,
  }));
  for (const [role, deployedFunction] of Object.entries(functions)) {
    // `faults.forbids` stands for a policy of the account, on top of the function's own.
    const allows = (action, resource) => {
      if (deployedFunction.may(action, resource)) return !cloud.faults.forbids?.(role, action, resource);
      cloud.denied.push([role, action, resource]);
      return false;
    };
    endpoints[role] = { s3: await s3Gate(ceph.url, allows, cloud), lambda: await listen(lambda.endpointFor(allows)) };
  }
  const router = await listen((request, response) =>
    request.url.startsWith('/api/')
      ? callApi(lambda, request, response)
      : serveSite(request, response, cloud.faults.site),
  );

  Object.assign(process.env, NO_AWS, {
    AWS_ENDPOINT_URL_S3: ceph.url,
    AWS_ENDPOINT_URL_LAMBDA: endpoints.orchestrator.lambda.url,
  });
  const admin = new S3Client({});
  const [{ allowedMethods, allowedHeaders }] = deployed.named('DataCors').corsRules;
  await admin.send(new CreateBucketCommand({ Bucket: bucket }));
  await admin.send(
    new PutBucketCorsCommand({
      Bucket: bucket,
      CORSConfiguration: {
        CORSRules: [{ AllowedOrigins: [router.url], AllowedMethods: allowedMethods, AllowedHeaders: allowedHeaders }],
      },
    }),
  );
  const sweeps = setInterval(
    () => lambda.queue('orchestrator', JSON.parse(deployed.named('SweepSchedule').target.input)),
    2000,
  );

  return Object.assign(cloud, {
    lambda,
    url: router.url,
    servers: Object.values(endpoints).flatMap(Object.values),
    store: new S3Store(bucket),
    stop() {
      clearInterval(sweeps);
      lambda.kill();
      for (const server of [router, ...cloud.servers]) server.close();
      ceph.stop();
    },
  });
}

/** As a function URL does it. */
async function callApi(lambda, request, response) {
  if (lambda.faults.inactive?.('api'))
    return response.writeHead(409, { 'x-amzn-errortype': 'CodeArtifactUserPendingException' }).end();
  const [rawPath, rawQueryString = ''] = request.url.split('?');
  const body = await buffer(request);
  const event = {
    version: '2.0',
    rawPath,
    rawQueryString,
    headers: { ...request.headers, 'x-forwarded-host': request.headers.host, 'x-forwarded-proto': 'http' },
    requestContext: { domainName: 'api.lambda-url.invalid', http: { method: request.method, path: rawPath } },
    body: body.length ? body.toString('base64') : undefined,
    isBase64Encoded: true,
  };
  const { result, throttled } = await lambda.invoke('api', event);
  if (!result) return response.writeHead(throttled ? 429 : 502).end();
  return response
    .writeHead(result.statusCode, result.headers)
    .end(Buffer.from(result.body, result.isBase64Encoded ? 'base64' : 'utf8'));
}

/** `more` holds files beside the built site's. */
async function serveSite({ url }, response, more = {}) {
  const name = url === '/' ? 'index.html' : url;
  const content = more[name] ?? (await readFile(join(ROOT, 'dist/site', name)).catch(() => undefined));
  response.writeHead(content ? 200 : 404, { 'content-type': getMimeType(name) ?? 'text/plain' }).end(content);
}
