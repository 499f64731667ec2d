import { workerData } from 'node:worker_threads';
import type { Kind } from '../../core/analyses/kinds.ts';
import { loadAnalysis } from '../../core/analyses/registry.ts';
import { serveWork } from '../threads/serve-work.ts';
import { BLOCKING } from './disk.ts';
import { FolderStore } from './folder-store.ts';

export type ThreadSetUp = Pick<FolderStore, 'root' | 'elsewhere' | 'writer'> & { kind?: Kind };

// If the analysis cannot be loaded, the first task says so.
const preload = (kind?: Kind): unknown => kind && loadAnalysis(kind).catch(() => {});

preload(workerData);
serveWork(({ root, elsewhere, writer, kind }: ThreadSetUp) => {
  preload(kind);
  return new FolderStore(root, elsewhere, writer, BLOCKING);
});
