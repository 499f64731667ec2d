import { ApiError, Client } from '../../core/api/client.ts';
import { isPassing, sendOnce } from '../../core/api/transport.ts';
import { computer } from './hosts/computer.svelte.ts';
import { notes } from './hosts/notes.ts';
import { keepSite } from './hosts/offline.ts';
import { siteUrl } from './parts/site-url.ts';

/** Where a job runs. */
export type Host = 'computer' | 'server';

export const HOSTS: Record<Host, string> = { computer: 'On this computer', server: "On the lab's server" };

/** `npm run site` says so, which saves asking. */
const STANDS_ALONE = document.querySelector('meta[name="voxelburst-server"][content="none"]') !== null;

/** The cloud's API ends a request after 30 seconds, so no answer comes later than this. */
const TIMEOUT_SECONDS = 35;
/** The form waits for the first answer before it says where a job will run. */
const HEALTH_SECONDS = 8;

/** It tries again only twice, because the pages say that the connection is lost, and keep trying themselves. */
const clientWith = (key: string): Client =>
  new Client(siteUrl('.'), { key, retries: 2, timeoutSeconds: TIMEOUT_SECONDS });

export const hasStatus = (error: unknown, status: number): boolean =>
  error instanceof ApiError && error.status === status;

/** Where jobs can run, and the lab's key, which is kept in this browser. */
class Session {
  key: string = $state(notes.get('key'));
  /** The name of the key's lab, once the server has accepted the key. */
  lab: string = $state('');
  needsKey: boolean = $state(false);
  /** Whether the server no longer accepts the saved key. */
  refused: boolean = $state(false);
  /** Whether the site has a server, be it in reach or not. */
  hasServer: boolean = $state(false);
  serverWorkers: number = $state(2);
  client: Client = $derived(clientWith(this.key));
  private chosen: string = $state(notes.get('place'));
  private reached: boolean = $state(false);
  /** Where the next job runs. Until the user chooses, that is the server if it can be used. */
  host: Host = $derived.by(() => {
    if (!this.hasServer) return 'computer';
    if (this.chosen in HOSTS) return this.chosen as Host;
    return this.reached && (!this.needsKey || this.key !== '') ? 'server' : 'computer';
  });
  readonly ready: Promise<unknown> = Promise.all([this.findServer(), computer.ready]);
  private keyUse = new AbortController();

  constructor() {
    // The browser sends this event when another tab has changed the storage.
    addEventListener('storage', () => this.useKey(notes.get('key')));
  }

  /** Is aborted when the key is changed or forgotten, in any tab. */
  get whileKeyHolds(): AbortSignal {
    return this.keyUse.signal;
  }

  clientAt(host: Host): Client {
    return host === 'server' ? this.client : computer.client;
  }

  /** Ids are random, so the address of a job need not name its host. */
  async hostOf(job: string): Promise<Host> {
    await computer.ready;
    if (await computer.client.holdsJob(job).catch(() => false)) return 'computer';
    await this.ready;
    return this.hasServer ? 'server' : 'computer';
  }

  choose(host: Host): void {
    notes.set('place', (this.chosen = host));
  }

  /** Keeps the key only if the server accepts it, and rejects otherwise. */
  async signIn(key: string): Promise<void> {
    const { lab } = await clientWith(key).usage();
    notes.set('key', key);
    this.useKey(key, lab);
    [this.lab, this.refused] = [lab, false];
  }

  forgetKey(): void {
    notes.set('key', '');
    this.useKey('');
  }

  private useKey(key: string, lab = ''): void {
    if (key === this.key) return;
    this.keyUse.abort(new Error("The lab's key was changed or forgotten, so the upload was stopped."));
    [this.key, this.lab, this.refused, this.keyUse] = [key, lab, false, new AbortController()];
    if (!lab) void this.checkKey();
  }

  private async checkKey(): Promise<void> {
    const { key } = this;
    if (!key) return;
    try {
      const { lab } = await this.client.usage();
      if (key === this.key) this.lab = lab;
    } catch (error) {
      if (key === this.key) this.explain(error);
    }
  }

  /** What to tell the user of a failure. A refused key also opens the form for a new one. */
  explain(error: unknown): string[] {
    if (!hasStatus(error, 401)) return (error as Error).message.split('\n');
    this.needsKey = true;
    this.refused = this.key !== '';
    return ["The server needs your lab's key. Enter it at the top of the page, and try again."];
  }

  private async findServer(): Promise<void> {
    let health: { needsKey?: boolean; workers?: number } | undefined;
    // A plain file server answers 404, or gives its first page. No answer at all leaves the question open.
    let silent = false;
    try {
      if (!STANDS_ALONE)
        health = JSON.parse(
          new TextDecoder().decode(
            await sendOnce((url, request) => fetch(url, request), siteUrl('api/v1/health'), {}, HEALTH_SECONDS),
          ),
        );
    } catch (error) {
      silent = isPassing(error);
    }
    this.reached = health?.needsKey !== undefined;
    this.hasServer = this.reached || (silent && notes.get('server') !== 'none');
    if (!silent) notes.set('server', this.hasServer ? '' : 'none');
    this.needsKey ||= Boolean(health?.needsKey);
    this.serverWorkers = health?.workers ?? this.serverWorkers;
    if (!this.hasServer) keepSite();
    if (this.needsKey) void this.checkKey();
  }
}

export const session = new Session();
