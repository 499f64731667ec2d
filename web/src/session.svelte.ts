import { ApiError, Client } from '../../core/api/client.ts';

const STORED_KEY = 'voxelburst-key';

/** The lab's key, kept in this browser, and the client that carries it. */
class Session {
  key: string = $state(localStorage.getItem(STORED_KEY) ?? '');
  needsKey: boolean = $state(false);
  refused: boolean = $state(false);
  /** Few retries: the pages say that the connection is lost, and keep trying themselves. */
  client: Client = $derived(new Client(new URL('.', location.href).href, { key: this.key, retries: 2 }));

  async setKey(key: string): Promise<void> {
    this.key = key.trim();
    this.refused = false;
    if (!this.key) return localStorage.removeItem(STORED_KEY);
    localStorage.setItem(STORED_KEY, this.key);
    await this.client.datasets().catch((error) => this.explain(error));
  }

  /** What to tell the user of a failure. A refused key also opens the place for it. */
  explain(error: unknown): string[] {
    if (!(error instanceof ApiError) || error.status !== 401) return (error as Error).message.split('\n');
    this.needsKey = true;
    this.refused = this.key !== '';
    return ["The server needs your lab's key. Enter it at the top of the page, and try again."];
  }
}

export const session = new Session();

fetch('api/v1/health')
  .then((response) => response.json())
  .then(({ needsKey }) => (session.needsKey ||= needsKey))
  // Each page reports a server that cannot be reached.
  .catch(() => {});
