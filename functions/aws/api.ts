import { handle } from 'hono/aws-lambda';
import { createApi } from '../api/app.ts';
import { parseKeys, type LabKey } from '../api/keys.ts';
import { CLOUD_QUOTAS } from '../api/quotas.ts';
import { realClock } from '../ports.ts';
import { CLOUD_PACE } from './deployment.ts';
import { log, numberOf, required, store } from './environment.ts';
import { LambdaInvoker } from './lambda-invoker.ts';

/** Without a well-formed secret, nobody gets in. */
function deployedKeys(): LabKey[] {
  try {
    return parseKeys(process.env.VOXELBURST_API_KEYS ?? '', 'lab');
  } catch {
    log({ event: 'keys-malformed' });
    return [];
  }
}

const invoker = new LambdaInvoker({ orchestrator: required('VOXELBURST_ORCHESTRATOR') });

export const handler = handle(
  createApi({
    store,
    links: store,
    invoker,
    clock: realClock,
    log,
    keys: deployedKeys(),
    quotas: {
      ...CLOUD_QUOTAS,
      keepDays: numberOf(required('VOXELBURST_KEEP_DAYS')),
      monthlyGbSeconds: numberOf(required('VOXELBURST_MONTHLY_GB_SECONDS')),
    },
    pace: CLOUD_PACE,
  }),
);
