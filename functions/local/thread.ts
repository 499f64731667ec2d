import type { Kind } from '../../core/analyses/kinds.ts';
import { loadAnalysis } from '../../core/analyses/registry.ts';
import { serveWork } from '../threads/serve-work.ts';
import { FolderStore } from './folder-store.ts';

export type ThreadSetUp = Pick<FolderStore, 'root' | 'elsewhere' | 'writer'> & { kind?: Kind };

serveWork(({ root, elsewhere, writer, kind }: ThreadSetUp) => {
  // If it cannot be loaded, the first task says so.
  if (kind) loadAnalysis(kind).catch(() => {});
  return new FolderStore(root, elsewhere, writer);
});
