import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { beforeAll, describe, expect, it } from 'vitest';
import { filesIn } from '../support/cli.ts';
import { deployment } from '../support/cloud/deployment.ts';
import { has, PLATFORM, ROOT } from '../support/needs.ts';

describe.runIf(has('sst'))('sst.config.ts', () => {
  let deployed;
  beforeAll(async () => void (deployed = await deployment(undefined)));

  it("type-checks against SST's own components, where a wrong runtime would not", () => {
    const config = join(ROOT, 'sst.config.ts');
    const options = {
      strict: true,
      noEmit: true,
      skipLibCheck: true,
      allowImportingTsExtensions: true,
      module: ts.ModuleKind.Preserve,
      target: ts.ScriptTarget.ES2023,
    };
    const broken = join(ROOT, 'broken.config.ts');
    const host = ts.createCompilerHost(options);
    host.readFile = (name) =>
      name === broken ? readFileSync(config, 'utf8').replace('nodejs24.x', 'nodejs99.x') : ts.sys.readFile(name);
    const program = ts.createProgram([config, broken, join(PLATFORM, 'config.d.ts')], options, host);
    const errorsIn = (name) =>
      program
        .getSemanticDiagnostics(program.getSourceFile(name))
        .map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, '\n'));
    expect(errorsIn(config)).toEqual([]);
    expect(errorsIn(broken).join()).toMatch(/nodejs99/);
  });

  it("fits a new account's quotas, and keeps logs for a month", () => {
    expect(Object.keys(deployed.functions).sort()).toEqual(['api', 'merge', 'orchestrator', 'worker']);
    for (const { runtime, architectures, memorySize, timeout, reservedConcurrentExecutions } of Object.values(
      deployed.functions,
    )) {
      expect([runtime, architectures, memorySize <= 3008, timeout <= 900, reservedConcurrentExecutions]).toEqual([
        'nodejs24.x',
        ['arm64'],
        true,
        true,
        undefined,
      ]);
    }
    expect(deployed.all('LogGroup').map(({ state }) => state.retentionInDays)).toEqual([30, 30, 30, 30]);
  });

  it('names a handler that each bundle has, and sets every variable that it requires', () => {
    for (const { bundle, handler, environment } of Object.values(deployed.functions)) {
      expect([handler, existsSync(join(bundle, 'index.mjs'))]).toEqual(['index.handler', true]);
      const code = filesIn(bundle)
        .map((name) => readFileSync(join(bundle, name), 'utf8'))
        .join();
      const required = [...code.matchAll(/required\d*\("(VOXELBURST_\w+)"\)/g)].map(([, name]) => name);
      expect(required).toContain('VOXELBURST_BUCKET');
      expect(Object.keys(environment.variables)).toEqual(expect.arrayContaining(required));
    }
  });

  it('gives the keys to the API alone, and none by default', () => {
    const keys = Object.entries(deployed.functions).map(([role, { environment }]) => [
      role,
      environment.variables.VOXELBURST_API_KEYS,
    ]);
    expect(keys.filter(([, value]) => value !== undefined)).toEqual([['api', '']]);
  });

  it('keeps the bucket private, encrypted and expiring, and open only to the site', () => {
    expect(deployed.named('DataPublicAccessBlock')).toMatchObject({
      blockPublicAcls: true,
      blockPublicPolicy: true,
      ignorePublicAcls: true,
      restrictPublicBuckets: true,
    });
    expect(JSON.parse(deployed.named('DataPolicy').policy).statements).toMatchObject([
      { effect: 'Deny', conditions: [{ variable: 'aws:SecureTransport' }] },
    ]);
    expect(deployed.named('DataEncryption')).toMatchObject({
      bucket: deployed.bucket,
      rules: [{ applyServerSideEncryptionByDefault: { sseAlgorithm: 'AES256' } }],
    });
    expect(deployed.named('DataLifecycle').rules).toMatchObject(
      Object.entries({ 'labs/': 30, 'active/': 30, 'usage/': 62 }).map(([prefix, days]) => ({
        status: 'Enabled',
        filter: { prefix },
        expiration: { days },
      })),
    );
    expect(deployed.functions.api.environment.variables.VOXELBURST_KEEP_DAYS).toBe('30');
    expect(deployed.named('DataCors').corsRules).toMatchObject([
      { allowedOrigins: ['https://site.cloudfront.invalid'], allowedMethods: ['GET', 'PUT'] },
    ]);
  });

  it('grants each function only what it uses', () => {
    const { api, worker, merge, orchestrator } = deployed.functions;
    const object = (key) => `arn:aws:s3:::${deployed.bucket}/labs/a/${key}`;
    const who = (action, resource) =>
      Object.keys(deployed.functions)
        .filter((role) => deployed.functions[role].may(action, resource))
        .sort();
    for (const { actions, resources } of [api, worker, merge, orchestrator].flatMap(({ statements }) => statements)) {
      expect(actions.join()).not.toContain('*');
      expect(resources).not.toContain('*');
    }
    expect(who('s3:PutObject', object('datasets/d/files/0'))).toEqual(['api']);
    expect(who('s3:GetObject', object('datasets/d/files/0'))).toEqual(['api', 'merge', 'worker']);
    expect(who('s3:PutObject', object('jobs/j/results/stat.nii.gz'))).toEqual(['merge']);
    expect(who('s3:PutObject', object('jobs/j/request.json'))).toEqual(['api']);
    expect([api, worker, merge, orchestrator].map(({ arn }) => who('lambda:InvokeFunction', arn))).toEqual([
      [],
      ['orchestrator'],
      ['orchestrator'],
      ['api', 'orchestrator'],
    ]);
  });

  it('puts the site and the API, the only function with a URL, behind one distribution', () => {
    expect(deployed.all('Distribution')).toHaveLength(1);
    expect(deployed.all('FunctionUrl').map(({ state }) => [state.functionName, state.cors?.allowOrigins])).toEqual([
      [deployed.functions.api.name, undefined],
    ]);
    const routes = deployed.resources
      .filter(({ name }) => /RoutesUpdate/.test(name))
      .map(({ state }) => state.entry.replace(/,.*,/, ' ').trim());
    expect(routes.sort()).toEqual(['site', 'url /api']);
  });

  it('sends a request that it cannot route only to an empty bucket of its own, over HTTPS', () => {
    const [{ state }] = deployed.all('Distribution');
    expect(state.origins).toMatchObject([
      {
        originId: state.defaultCacheBehavior.targetOriginId,
        domainName: deployed.named('Nowhere').bucketRegionalDomainName,
        customOriginConfig: { originProtocolPolicy: 'https-only' },
      },
    ]);
  });

  it("caches no error, and adds the local server's security headers", () => {
    const [{ state }] = deployed.all('Distribution');
    for (const errorCode of [404, 500, 502, 503, 504])
      expect(state.customErrorResponses).toContainEqual({ errorCode, errorCachingMinTtl: 0 });
    expect(state.defaultCacheBehavior).toMatchObject({
      responseHeadersPolicyId: 'Headers-id',
      functionAssociations: [{ eventType: 'viewer-request' }],
    });
    expect(deployed.named('Headers').securityHeadersConfig).toMatchObject({
      contentTypeOptions: { override: true },
      frameOptions: { frameOption: 'DENY' },
      referrerPolicy: { referrerPolicy: 'same-origin' },
    });
  });

  it('lets browsers keep only the files whose names hold a hash', () => {
    const { files } = deployed.resources.find(({ state }) => state.files).state;
    expect(files.map(({ key }) => key)).toEqual(expect.arrayContaining(['index.html', 'example.zip', 'icon.svg']));
    for (const { key, cacheControl } of files)
      expect(cacheControl, key).toMatch(/^assets\/.*-[\w-]{8}\.\w+$/.test(key) ? /immutable/ : /^no-cache$/);
  });

  it('sweeps every minute', () => {
    expect(deployed.named('SweepSchedule')).toMatchObject({
      scheduleExpression: 'rate(1 minute)',
      target: { arn: deployed.functions.orchestrator.arn, input: '{"type":"sweep"}' },
    });
  });
});
