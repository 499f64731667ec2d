import { serveWork } from '../threads/serve-work.ts';
import { FolderStore } from './folder-store.ts';

export type ThreadSetUp = Pick<FolderStore, 'root' | 'elsewhere' | 'writer'>;

serveWork(({ root, elsewhere, writer }: ThreadSetUp) => new FolderStore(root, elsewhere, writer));
