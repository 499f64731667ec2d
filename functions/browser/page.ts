// The page's side of its host. It is all that the site imports of the functions.
import { Client, type UploadFile } from '../../core/api/client.ts';
import { ApiError } from '../../core/api/transport.ts';
import { ACTIVE_PREFIX, datasetFilesPrefix, deleteUnder, jobsPrefix, readDatasetRecord } from '../records.ts';
import { LAB, ORIGIN, type Answer, type Call, type HostSetUp } from './protocol.ts';
import { BrowserStore } from './store.ts';

/** The same API as a server's, answered by a Web Worker that starts with the first call. */
export class HostClient extends Client {
  private readonly store = new BrowserStore();
  private readonly waiting = new Map<number, { resolve(answer: Answer): void; reject(error: Error): void }>();
  private host?: Worker;
  private calls = 0;

  constructor(private setUp: HostSetUp) {
    super(ORIGIN, { retries: 2 });
  }

  /** The jobs under way go on in the new host from their finished chunks. */
  restart(setUp: HostSetUp): void {
    this.stop('The workers were started again.');
    this.setUp = setUp;
    this.wake();
  }

  wake(): Worker {
    if (this.host) return this.host;
    const host = new Worker(new URL('./entry.ts', import.meta.url), { type: 'module', name: 'host' });
    host.onmessage = ({ data }: MessageEvent<Answer>) => this.waiting.get(data.id)?.resolve(data);
    host.onerror = () => this.stop('The analyses could not be loaded. Check the connection, and reload the page.');
    host.postMessage(this.setUp);
    return (this.host = host);
  }

  /** Rejects where the browser lets this site store nothing. */
  async hasUnfinishedJobs(): Promise<boolean> {
    return (await this.store.list(ACTIVE_PREFIX)).length > 0;
  }

  holdsJob(id: string): Promise<boolean> {
    return this.store.has(`${jobsPrefix(LAB)}${id}/request.json`);
  }

  async storedBytes(): Promise<number> {
    return (await this.store.list('labs/')).reduce((total, { size }) => total + size, 0);
  }

  /** Also what no list shows, such as the remains of a deletion that was cut short. */
  async deleteAll(): Promise<void> {
    await deleteUnder(this.store, '');
    // The old host's links would keep the files on the disk.
    this.stop('Everything was deleted.');
  }

  /** A dataset's files, as another client would upload them. */
  async filesOf(dataset: string): Promise<{ name?: string; files: UploadFile[] }> {
    const gone = (): never => {
      throw new Error("This job's files have been deleted. Start a new analysis with them.");
    };
    const { name, files } = (await readDatasetRecord(this.store, LAB, dataset)) ?? gone();
    const fileAt = async ({ name }: { name: string }, index: number): Promise<UploadFile> => ({
      name,
      data: (await this.store.blob(datasetFilesPrefix(LAB, dataset) + index)) ?? gone(),
    });
    return { name, files: await Promise.all(files.map(fileAt)) };
  }

  protected override async exchange(url: string, request: RequestInit): Promise<Response> {
    if (!url.startsWith(ORIGIN)) return super.exchange(url, request);
    const id = this.calls++;
    const { status, headers, body } = await new Promise<Answer>((resolve, reject) => {
      this.waiting.set(id, { resolve, reject });
      request.signal?.addEventListener('abort', () => reject(request.signal?.reason));
      this.wake().postMessage({
        id,
        url,
        method: request.method,
        headers: request.headers,
        body: request.body,
      } as Call);
    }).finally(() => this.waiting.delete(id));
    return new Response(body || null, { status, headers });
  }

  private stop(why: string): void {
    this.host?.terminate();
    this.host = undefined;
    for (const { reject } of this.waiting.values()) reject(new ApiError(503, why));
  }
}
