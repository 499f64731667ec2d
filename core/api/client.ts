import type { Kind } from '../analyses/kinds.ts';
import { mapConcurrently, sum } from '../arrays.ts';
import { SUMMARY_FILE } from '../job/summary.ts';
import { newestFirst } from './order.ts';
import type { Dataset, DatasetEntry, FileLink, JobEntry, JobStatus, MonthlyUsage } from './schemas.ts';
import { ApiError, backOff, isPassing, pause, sendOnce, TimeoutError, WakingError } from './transport.ts';

export { ApiError };

export interface ClientOptions {
  /** The lab's key. A local server needs none. */
  key?: string;
  /** How often to try again after a lost connection or a busy server, with growing pauses. Default 8: about half a minute, or five minutes for a server that is waking. */
  retries?: number;
  /** A request fails, and is not tried again, after this long without an answer. By default it is tried again after two minutes. */
  timeoutSeconds?: number;
  /** @internal Called while the server's own function is waking. */
  onWaking?(): void;
}

export interface UploadFile {
  /** A relative path with forward slashes. */
  name: string;
  data: Blob;
}

export interface UploadOptions {
  /** A dataset that was begun with these same files, to go on with. */
  dataset?: string;
  /** What a new dataset is called in the list. */
  name?: string;
  onProgress?(progress: { dataset: string; sentBytes: number; totalBytes: number }): void;
  signal?: AbortSignal;
}

const UPLOADS_AT_ONCE = 6;

const RETRIES = 8;
/** With the pauses of `backOff`, five minutes. */
const RETRIES_WHILE_WAKING = 42;
const TIMEOUT_SECONDS = 120;
const PAGE = 1000;

/** fetch does not say how far a body has got, so an upload counts as stalled once it is slower than any working line. */
const patienceFor = (bytes: number): number => TIMEOUT_SECONDS + bytes / 5000;

/** A URL that has expired is refused with 403, or with 400 if its signer's credentials have. */
export const needsFreshUrl = (error: unknown): boolean =>
  isPassing(error) || (error instanceof ApiError && (error.status === 400 || error.status === 403));

/** The HTTP API, for Node and browsers. */
export class Client {
  private readonly base: string;

  constructor(
    url: string,
    private readonly options: ClientOptions = {},
  ) {
    this.base = `${url.replace(/\/+$/, '').replace(/\/api\/v1$/, '')}/api/v1`;
  }

  /** Makes a dataset of the files, sends them, and gives its id. */
  async upload(
    files: UploadFile[],
    { dataset: id, name: title, onProgress, signal }: UploadOptions = {},
  ): Promise<string> {
    const contents = new Map(files.map(({ name, data }) => [name, data]));
    let dataset = await (id
      ? this.dataset(id)
      : this.call<Dataset>('POST', '/datasets', {
          name: title,
          files: files.map(({ name, data }) => ({ name, size: data.size })),
        }));
    for (let fruitless = 0; !dataset.complete;) {
      const arrived = dataset.files.filter(({ uploaded }) => uploaded);
      const progress = {
        dataset: dataset.id,
        sentBytes: sum(arrived.map(({ size }) => size)),
        totalBytes: dataset.bytes,
      };
      onProgress?.({ ...progress });
      let failure: unknown = new ApiError(0, 'The uploaded files did not arrive. Try again.');
      await mapConcurrently(dataset.uploads, UPLOADS_AT_ONCE, async ({ name, url, headers }) => {
        const body = contents.get(name);
        if (!body) throw new TypeError(`The dataset needs ${name}, which is not among the files.`);
        await sendOnce(this.exchange.bind(this), url, { method: 'PUT', headers, body, signal }, patienceFor(body.size));
        progress.sentBytes += body.size;
        onProgress?.({ ...progress });
      }).catch((error) => {
        if (!needsFreshUrl(error)) throw error;
        failure = error;
      });
      dataset = await this.dataset(dataset.id);
      if (dataset.files.filter(({ uploaded }) => uploaded).length > arrived.length) fruitless = 0;
      else if (fruitless >= Math.max(2, this.options.retries ?? RETRIES)) throw failure;
      else await backOff(fruitless++);
    }
    return dataset.id;
  }

  dataset(id: string): Promise<Dataset> {
    return this.call('GET', `/datasets/${encodeURIComponent(id)}`);
  }

  /** A dataset's uploaded files, each with a URL for `download`. */
  async datasetFiles(id: string): Promise<FileLink[]> {
    const pages = await this.pages<{ files: FileLink[] }>(`/datasets/${encodeURIComponent(id)}/files`);
    return pages.flatMap((page) => page.files);
  }

  async datasets(): Promise<DatasetEntry[]> {
    return (await this.pages<{ datasets: DatasetEntry[] }>('/datasets'))
      .flatMap((page) => page.datasets)
      .sort(newestFirst);
  }

  deleteDataset(id: string): Promise<void> {
    return this.call('DELETE', `/datasets/${encodeURIComponent(id)}`);
  }

  /** Starts a job and gives its id. Options are the flags in camelCase. */
  async start(dataset: string, kind: Kind, options: Record<string, unknown>, name?: string): Promise<string> {
    const once = crypto.getRandomValues(new Uint32Array(4)).join('-');
    return (
      await this.call<{ id: string }>('POST', '/jobs', { dataset, kind, name, options }, { 'idempotency-key': once })
    ).id;
  }

  async job(id: string): Promise<JobStatus> {
    const pages = await this.pages<JobStatus>(`/jobs/${encodeURIComponent(id)}`);
    const [job] = pages;
    if (!job.files) return job;
    job.files = pages.flatMap(({ files = [] }) => files);
    const summary = job.files.find(({ name }) => name === SUMMARY_FILE);
    if (summary) job.summary ??= JSON.parse(new TextDecoder().decode(await this.download(summary)));
    return job;
  }

  /** Follows a job until it is done, failed or cancelled. */
  async wait(
    id: string,
    { onStatus, signal }: { onStatus?(status: JobStatus): void; signal?: AbortSignal } = {},
  ): Promise<JobStatus> {
    for (let interval = 150; ; interval = Math.min(1000, 1.3 * interval)) {
      const status = await this.job(id);
      signal?.throwIfAborted();
      onStatus?.(status);
      if (status.state !== 'queued' && status.state !== 'running') return status;
      await pause(interval);
    }
  }

  async jobs(): Promise<JobEntry[]> {
    return (await this.pages<{ jobs: JobEntry[] }>('/jobs')).flatMap((page) => page.jobs).sort(newestFirst);
  }

  async cancel(id: string): Promise<JobStatus> {
    const job = await this.call<JobStatus>('POST', `/jobs/${encodeURIComponent(id)}/cancel?limit=1`);
    return job.state === 'done' ? this.job(id) : job;
  }

  /** The lab's name, what it has used this month, and its cap. */
  usage(): Promise<MonthlyUsage> {
    return this.call('GET', '/usage');
  }

  /** @internal */
  health(): Promise<{ version: string; workers: number }> {
    return this.call('GET', '/health');
  }

  deleteJob(id: string): Promise<void> {
    return this.call('DELETE', `/jobs/${encodeURIComponent(id)}`);
  }

  /** One of a finished job's files. Its URL carries its own signature, so the key is not sent. */
  download({ url }: { url: string }): Promise<Uint8Array<ArrayBuffer>> {
    return this.send(url, {});
  }

  /** @internal */
  protected exchange(url: string, request: RequestInit): Promise<Response> {
    return fetch(url, request);
  }

  private async pages<T>(path: string): Promise<T[]> {
    const pages: T[] = [];
    for (let after = ''; ;) {
      const { next, ...page } = await this.call<{ next?: string }>('GET', `${path}?limit=${PAGE}${after}`);
      pages.push(page as T);
      if (next === undefined) return pages;
      after = `&after=${encodeURIComponent(next)}`;
    }
  }

  private async call<T>(
    method: string,
    path: string,
    body?: unknown,
    headers: Record<string, string> = {},
  ): Promise<T> {
    const { key } = this.options;
    if (key && !/^[!-~]+$/.test(key))
      throw new ApiError(401, 'The key holds a space or a character that no key has. Copy it again.');
    if (key) headers.authorization = `Bearer ${key}`;
    if (body) headers['content-type'] = 'application/json';
    const text = new TextDecoder().decode(
      await this.send(this.base + path, { method, headers, body: JSON.stringify(body) }),
    );
    try {
      return (text ? JSON.parse(text) : undefined) as T;
    } catch {
      throw new ApiError(404, `${this.base} is not a Voxelburst API. Check the address.`);
    }
  }

  private async send(url: string, request: RequestInit): Promise<Uint8Array<ArrayBuffer>> {
    const { timeoutSeconds } = this.options;
    for (let attempt = 0; ; attempt++) {
      try {
        return await sendOnce(this.exchange.bind(this), url, request, timeoutSeconds ?? TIMEOUT_SECONDS);
      } catch (error) {
        if (timeoutSeconds && error instanceof TimeoutError) throw error;
        const waking = error instanceof WakingError;
        const retries = this.options.retries ?? (waking ? RETRIES_WHILE_WAKING : RETRIES);
        if (!isPassing(error) || attempt >= retries) throw error;
        if (waking) this.options.onWaking?.();
      }
      await backOff(attempt);
    }
  }
}
