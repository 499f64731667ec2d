import { InvokeCommand, LambdaClient, TooManyRequestsException } from '@aws-sdk/client-lambda';
import { WAKING_ERRORS } from '../../core/api/transport.ts';
import type { Invoker, OrchestratorEvent, Reply, WarmUp, WorkEvent } from '../ports.ts';
import { kindOf } from '../trouble.ts';
import { denied } from './denied.ts';
import { FUNCTIONS, MOST_CALLS } from './deployment.ts';
import { keptAlive, resendOnDeadSockets } from './sockets.ts';

export interface FunctionNames {
  orchestrator: string;
  worker?: string;
  merge?: string;
}

/** A function cannot run past its time-out, so a call that is silent for this much longer is lost. */
const GRACE_SECONDS = 30;

/** A sweep sends this many events at once. */
const EVENT_SOCKETS = 8;

/** Lambda has reported a function that it killed for memory in both of the last two forms. */
const isExhaustion = (type: string, message: string): boolean =>
  type === 'Sandbox.Timedout' ||
  type === 'Runtime.OutOfMemory' ||
  (type === 'Runtime.ExitError' && message.includes('signal: killed'));

const isDenial = (error: unknown): boolean => kindOf(error) === 'AccessDeniedException';

export class LambdaInvoker implements Invoker {
  /** The SDK's defaults are 50 sockets and retries of its own; the orchestrator must see each throttle, and decides itself. */
  private readonly calls = resendOnDeadSockets(
    new LambdaClient({ maxAttempts: 1, requestHandler: { connectionTimeout: 30_000, ...keptAlive(MOST_CALLS) } }),
  );
  private readonly events = resendOnDeadSockets(
    new LambdaClient({
      maxAttempts: 4,
      requestHandler: { connectionTimeout: 5000, socketTimeout: 5000, ...keptAlive(EVENT_SOCKETS) },
    }),
  );

  constructor(private readonly names: FunctionNames) {}

  warm(event: WarmUp, signal: AbortSignal): Promise<Reply> {
    return this.call(event, signal);
  }

  async call(event: WorkEvent | WarmUp, signal?: AbortSignal): Promise<Reply> {
    const role = (event.type === 'warm-up' ? event.role : event.type) === 'merge' ? 'merge' : 'worker';
    const started = performance.now();
    const giveUp = new AbortController();
    const abort = (): void => giveUp.abort();
    const timer = setTimeout(abort, 1000 * (FUNCTIONS[role].seconds + GRACE_SECONDS));
    signal?.addEventListener('abort', abort);
    try {
      const command = new InvokeCommand({ FunctionName: this.names[role], Payload: JSON.stringify(event) });
      const { Payload, FunctionError } = await this.calls.send(command, { abortSignal: giveUp.signal });
      const answer = JSON.parse(new TextDecoder().decode(Payload)) as Reply & {
        errorType?: string;
        errorMessage?: string;
      };
      if (!FunctionError) return answer;
      const { errorType = 'Crashed', errorMessage = 'The function crashed.' } = answer;
      // Lambda does not always name a time-out.
      const exhausted =
        isExhaustion(errorType, errorMessage) || performance.now() - started >= 1000 * FUNCTIONS[role].seconds;
      return { type: 'failed', message: errorMessage, error: errorType, exhausted };
    } catch (error) {
      if (error instanceof TooManyRequestsException) return { type: 'throttled' };
      if (WAKING_ERRORS.includes(kindOf(error))) return { type: 'waking' };
      if (isDenial(error)) {
        const { message, name } = denied('lambda:InvokeFunction', String(this.names[role]));
        return { type: 'failed', message, error: name, lasting: true };
      }
      return {
        type: 'failed',
        message: giveUp.signal.aborted ? 'The function did not answer.' : (error as Error).message,
        error: kindOf(error),
      };
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', abort);
    }
  }

  async send(event: OrchestratorEvent): Promise<void> {
    await this.events
      .send(
        new InvokeCommand({
          FunctionName: this.names.orchestrator,
          InvocationType: 'Event',
          Payload: JSON.stringify(event),
        }),
      )
      .catch((error) =>
        Promise.reject(isDenial(error) ? denied('lambda:InvokeFunction', this.names.orchestrator) : error),
      );
  }
}
