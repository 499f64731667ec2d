import { expect, it } from 'vitest';
import { mapConcurrently } from '../../core/arrays.ts';
import { collect } from '../../core/files/files.ts';
import { times } from '../support/cohort.ts';
import { storedJob } from '../support/memory.ts';

const bytes = (text) => new TextEncoder().encode(text);
const text = (stored) => stored && new TextDecoder().decode(stored);

/** What every Store must do. */
export function storeContract(storeOf) {
  it('stores, replaces, streams and deletes an object', async () => {
    const store = storeOf();
    expect([await store.get('one/a'), await store.has('one/a'), await store.list('one/')]).toEqual([
      undefined,
      false,
      [],
    ]);
    await store.put('one/a', bytes('first'));
    await store.put('one/a', bytes('0123456789'));
    await store.put('one/é and empty', bytes(''));
    expect([
      text(await store.get('one/a')),
      await store.has('one/a'),
      text(await store.get('one/é and empty')),
    ]).toEqual(['0123456789', true, '']);
    expect([
      text(await collect(store.stream('one/a'))),
      text(await collect(store.stream('one/a', { start: 2, end: 5 }))),
    ]).toEqual(['0123456789', '234']);
    await store.delete(['one/a', 'one/é and empty', 'one/never']);
    expect(await store.list('one/')).toEqual([]);
    await expect(collect(store.stream('one/a'))).rejects.toThrow();
  });

  it('keeps a large object that is a view of a larger one, and streams a part of it', async () => {
    const store = storeOf();
    const large = new Uint8Array(300_000).map((_, i) => i % 251).subarray(9, 200_009);
    await store.put('large/a', large);
    const part = await collect(store.stream('large/a', { start: 70_001, end: 170_000 }));
    expect([
      Buffer.compare(await store.get('large/a'), large),
      Buffer.compare(part, large.subarray(70_001, 170_000)),
      await store.list('large/'),
    ]).toEqual([0, 0, [{ key: 'large/a', size: 200_000 }]]);
  });

  it('lets exactly one of several writers create a key', async () => {
    const store = storeOf();
    const created = await Promise.all(times(8, (i) => store.create('two/marker', bytes(String(i)))));
    expect(created.filter(Boolean)).toHaveLength(1);
    expect(text(await store.get('two/marker'))).toBe(String(created.indexOf(true)));
  });

  it('lists and deletes past a thousand keys, and keeps to its prefix', async () => {
    const store = storeOf();
    const keys = times(1010, (i) => `three/${i % 2}/${i}`);
    await mapConcurrently([...keys, 'threefold/0', 'three/loose'], 16, (key) => store.put(key, bytes('ab')));
    expect((await store.list('three/')).map(({ key, size }) => `${key} ${size}`).sort()).toEqual(
      [...keys, 'three/loose'].map((key) => `${key} 2`).sort(),
    );
    expect((await store.folders('three/')).sort()).toEqual(['0', '1']);
    await store.delete(keys);
    expect([await store.folders('three/'), await store.has('threefold/0')]).toEqual([[], true]);
  });
}

/** What every Invoker must do. `setUp` gives one, and the store that its workers use. */
export function invokerContract(setUp, study) {
  const plan = (job) => ({ type: 'task', job, stage: 'plan', task: { scoreIndex: 0, from: 0, to: 1 } });

  it('runs a task, however often it is called, and tells bad input from failure', async () => {
    const { store, invoker } = setUp();
    const { folder } = await storedJob('lesion', study.files, study.options, store);
    await store.delete(['active/lab/job']);
    expect(await Promise.all(times(3, () => invoker.call(plan(folder.ref))))).toEqual(
      times(3, () => ({ type: 'done', seconds: expect.any(Number) })),
    );
    expect(await folder.list('work/')).toHaveLength(1);
    expect(await invoker.call({ ...plan(folder.ref), stage: 'unknown' })).toMatchObject({
      type: 'failed',
      message: expect.stringContaining('unknown'),
    });
    expect(await invoker.call({ type: 'merge', job: folder.ref })).toMatchObject({ type: 'damaged' });
    await folder.delete();
    expect(await invoker.call(plan(folder.ref))).toMatchObject({ type: 'stopped' });
    await storedJob('lesion', study.files, { ...study.options, score: ['none'] }, store);
    await store.delete(['active/lab/job']);
    expect(await invoker.call(plan(folder.ref))).toMatchObject({ type: 'bad-input', problems: [{ field: 'score' }] });
    await folder.delete();
  });

  it('answers, and does not reject, a call that is given up', async () => {
    expect((await setUp().invoker.call(plan({ lab: 'lab', id: 'none' }), AbortSignal.abort())).type).toMatch(
      /stopped|failed/,
    );
  });
}
