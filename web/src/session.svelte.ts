import { ApiError, Client } from '../../core/api/client.ts';
import { computer } from './hosts/computer.svelte.ts';
import { notes } from './hosts/notes.ts';
import { keepSite } from './hosts/offline.ts';

/** Where a job runs. */
export type Host = 'computer' | 'server';

export const HOSTS: Record<Host, string> = { computer: 'On this computer', server: "On the lab's server" };

/** `npm run site` says so, which saves asking. */
const STANDS_ALONE = document.querySelector('meta[name="voxelburst-server"][content="none"]') !== null;

/** Where jobs can run, and the lab's key, which is kept in this browser. */
class Session {
  key: string = $state(notes.get('key'));
  needsKey: boolean = $state(false);
  refused: boolean = $state(false);
  /** Whether the site has a server, be it in reach or not. */
  hasServer: boolean = $state(false);
  serverWorkers: number = $state(2);
  /** Few retries: the pages say that the connection is lost, and keep trying themselves. */
  client: Client = $derived(new Client(new URL('.', location.href).href, { key: this.key, retries: 2 }));
  private chosen: string = $state(notes.get('place'));
  private reached: boolean = $state(false);
  /** Where the next job runs. Until the user chooses, that is the server if it can be used. */
  host: Host = $derived.by(() => {
    if (!this.hasServer) return 'computer';
    if (this.chosen in HOSTS) return this.chosen as Host;
    return this.reached && (!this.needsKey || this.key !== '') ? 'server' : 'computer';
  });
  readonly ready: Promise<unknown> = Promise.all([this.findServer(), computer.ready]);

  clientAt(host: Host): Client {
    return host === 'server' ? this.client : computer.client;
  }

  /** Ids are random, so a job's address need not say where it lies. */
  async hostOf(job: string): Promise<Host> {
    await computer.ready;
    if (await computer.client.holdsJob(job).catch(() => false)) return 'computer';
    await this.ready;
    return this.hasServer ? 'server' : 'computer';
  }

  placeOf = this.hostOf;

  choose(host: Host): void {
    notes.set('place', (this.chosen = host));
  }

  async setKey(key: string): Promise<void> {
    notes.set('key', (this.key = key.trim()));
    this.refused = false;
    if (this.key) await this.client.datasets().catch((error) => this.explain(error));
  }

  /** What to tell the user of a failure. A refused key also opens the form for the key. */
  explain(error: unknown): string[] {
    if (!(error instanceof ApiError) || error.status !== 401) return (error as Error).message.split('\n');
    this.needsKey = true;
    this.refused = this.key !== '';
    return ["The server needs your lab's key. Enter it at the top of the page, and try again."];
  }

  private async findServer(): Promise<void> {
    const response = STANDS_ALONE ? undefined : await fetch('api/v1/health').catch(() => undefined);
    const health: { needsKey?: boolean; workers?: number } | undefined = await response?.json().catch(() => undefined);
    this.reached = health?.needsKey !== undefined;
    // A file server says that there is no such file, or gives its first page. Silence says nothing new.
    const silent = !STANDS_ALONE && (!response || response.status === 429 || response.status >= 500);
    this.hasServer = this.reached || (silent && notes.get('server') !== 'none');
    if (!silent) notes.set('server', this.hasServer ? '' : 'none');
    this.needsKey ||= Boolean(health?.needsKey);
    this.serverWorkers = health?.workers ?? this.serverWorkers;
    if (!this.hasServer) keepSite();
  }
}

export const session = new Session();
