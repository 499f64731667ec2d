import { groupBy } from './arrays.ts';
import { count, listSome } from './text.ts';

/** One thing wrong with what the user gave. The message names the cause and the remedy. */
export interface Problem {
  message: string;
  /** The option at fault, in camelCase. */
  field?: string;
  file?: string;
}

/** Bad input or usage: never retried, exit status 2, HTTP 4xx. */
export class InputError extends Error {
  override readonly name = 'InputError';
  readonly problems: Problem[];

  constructor(problems: string | Problem | Problem[]) {
    const list = typeof problems === 'string' ? [{ message: problems }] : [problems].flat();
    super(list.map((problem) => problem.message).join('\n'));
    this.problems = list;
  }
}

export const flagOf = (option: string): string => `--${option.replace(/[A-Z]/g, (c) => `-${c.toLowerCase()}`)}`;

export const fileError = (file: string, message: string): InputError =>
  new InputError({ file, message: `${file}: ${message}` });

export const optionError = (field: string, message: string): InputError =>
  new InputError({ field, message: `${flagOf(field)}: ${message}` });

/** One message for a fault that may repeat on every row: the first case in full, and where the others are. */
export function repeatedError(file: string, first: string, others: string[], remedy: string): InputError {
  const more = others.length ? ` The same goes for ${count(others.length)} more: ${listSome(others, 5)}.` : '';
  return fileError(file, `${first}.${more} ${remedy}`);
}

const MOST_PROBLEMS = 50;
const MOST_ALIKE = 3;

/** Many files with the very same fault get one message. */
function merged(problems: Problem[]): Problem[] {
  const faultOf = ({ file, message }: Problem): string =>
    file && message.startsWith(`${file}: `) ? message.slice(file.length) : message;
  return [...groupBy(problems, faultOf).values()].flatMap((alike) => {
    if (alike.length <= MOST_ALIKE) return alike;
    const others = alike.slice(1).map(({ file }) => file as string);
    const message = `${alike[0].message} The same goes for ${count(others.length)} more: ${listSome(others)}.`;
    return { ...alike[0], message };
  });
}

/** Gathers problems, so that the user sees them all at once. */
export class Problems {
  readonly list: Problem[] = [];

  /** Keeps an input error's problems. Any other error is a fault of ours, and goes on up. */
  add(error: unknown): void {
    if (!(error instanceof InputError)) throw error;
    for (const problem of error.problems) this.list.push(problem);
  }

  attempt<T>(step: () => T): T | undefined {
    try {
      return step();
    } catch (error) {
      this.add(error);
      return undefined;
    }
  }

  throwIfAny(): void {
    const distinct = merged([...new Map(this.list.map((problem) => [problem.message, problem])).values()]);
    if (distinct.length === 0) return;
    const more = distinct.splice(MOST_PROBLEMS).length;
    throw new InputError(more ? [...distinct, { message: `… and ${more} more problems.` }] : distinct);
  }
}
