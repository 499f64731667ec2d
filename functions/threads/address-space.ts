import { readFileSync } from 'node:fs';

/** With this flag WebAssembly checks its bounds itself, and reserves no more address space than it uses. */
export const NO_GUARD_PAGES = '--disable-wasm-trap-handler';

/** Each WebAssembly memory reserves 10 GB until it is collected, and a job may make a hundred before that. */
const ENOUGH_BYTES = 2 ** 40;

/** Whether `ulimit -v`, which many clusters set, leaves too little. Only Linux enforces it. */
export function isAddressSpaceShort(): boolean {
  try {
    return Number(/^Max address space +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1]) < ENOUGH_BYTES;
  } catch {
    return false;
  }
}
