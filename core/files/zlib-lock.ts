// Node aborts the whole process if a thread is terminated in the instant in which it sets up a zlib stream, and writing
// a map sets up thousands. So a thread holds a lock while it does, and whoever ends the thread takes that lock first.

const [FREE, HELD, TAKEN] = [0, 1, 2];

let own: Int32Array | undefined;

export const newZlibLock = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));

/** Called in the thread that may be ended. */
export function adoptZlibLock(lock?: Int32Array): void {
  own = lock;
}

export function withZlibLock<T>(step: () => T): T {
  if (!own) return step();
  while (Atomics.compareExchange(own, 0, FREE, HELD) !== FREE) Atomics.wait(own, 0, TAKEN);
  try {
    return step();
  } finally {
    Atomics.store(own, 0, FREE);
  }
}

/** Tries to take the lock for good. If that succeeds, the thread cannot enter zlib again, and can be ended safely. */
export const takeZlibLock = (lock: Int32Array): boolean => Atomics.compareExchange(lock, 0, FREE, TAKEN) !== HELD;
