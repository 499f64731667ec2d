import { basename, join } from 'node:path';
import { expect, it, vi } from 'vitest';
import { FolderStore } from '../../functions/local/folder-store.ts';
import { scratch } from '../support/cli.ts';

const steps = vi.hoisted(() => []);

vi.mock('node:fs/promises', async (original) => {
  const fs = await original();
  const noted = (move) => (from, to) => fs[move](from, to).then(() => void steps.push('placed'));
  const open = async (path, flags) => {
    const file = await fs.open(path, flags);
    return Object.assign(file, {
      sync: async () => void steps.push(path.includes('.writing') ? 'content' : basename(path)),
    });
  };
  return { ...fs, open, rename: noted('rename'), link: noted('link') };
});

it.each(['put', 'create'])(
  '%s syncs the content, then names it, then syncs each folder that has changed',
  async (write) => {
    const store = new FolderStore(join(scratch({ 'data/labs/a/other': '' }), 'data'));
    steps.length = 0;
    await store[write]('labs/a/jobs/j/request.json', Buffer.from('{}'));
    expect([steps.slice(0, 2), steps.splice(0).slice(2).sort()]).toEqual([
      ['content', 'placed'],
      ['a', 'j', 'jobs'],
    ]);
    await store[write]('labs/a/jobs/j/work/1/permute/0-0-1', Buffer.from('{}'));
    expect(steps).toEqual(['placed']);
  },
);
