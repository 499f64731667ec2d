// What the page and its host, the Web Worker that runs the API and the orchestrator, say to each other.

/** The address by which the page calls its host. No request for it reaches the network. */
export const ORIGIN = 'https://this-computer.invalid';
export const LAB = 'local';

/** The first message. */
export interface HostSetUp {
  threads: number;
  /** Leave the unfinished jobs as they are. */
  paused: boolean;
}

export interface Call {
  id: number;
  url: string;
  method?: string;
  headers?: Record<string, string>;
  body?: string | Blob;
}

export interface Answer {
  id: number;
  status: number;
  headers: [string, string][];
  body: string;
}
