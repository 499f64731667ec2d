import * as z from 'zod';
import { fallbackOf, usageOf } from '../cli/analysis-command.ts';
import { KINDS, type Kind } from '../core/analyses/kinds.ts';
import { flagOf } from '../core/errors.ts';
import { fieldsOf, splitOptions, type Field } from '../core/job/options.ts';

const MARKED = /<!-- flags of (\w+), from npm run docs -->\n[^]*?<!-- end -->/g;

function rowOf(field: Field): string {
  const [, help, worded = ''] = /^(.*?)(?: \(default: (.*)\))?$/.exec(field.help) as RegExpExecArray;
  const fallback = field.required ? 'required' : fallbackOf(field) ? `\`${fallbackOf(field)}\`` : worded;
  const cells = [`\`${field.positional ? `<${field.name}>` : usageOf(field)}\``, fallback, help];
  return `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
}

/** Fills a page's marked places with the tables of the schemas. A row that an earlier table has is only named. */
export function withFlagTables(page: string): string {
  const firstIn = new Map<string, string>();
  return page.replace(MARKED, (marked, name: string) => {
    const fields = fieldsOf(name === 'all' ? z.object(splitOptions) : KINDS[name as Kind].options);
    const own = fields.filter((field) => !firstIn.has(rowOf(field)));
    const asIn = [...new Set(firstIn.values())].flatMap((earlier) => {
      const flags = fields.filter((field) => firstIn.get(rowOf(field)) === earlier);
      return flags.length
        ? `As in \`${earlier}\`: ${flags.map((field) => `\`${flagOf(field.name)}\``).join(', ')}.`
        : [];
    });
    for (const field of own) firstIn.set(rowOf(field), name);
    const table = ['| Flag | Default | Meaning |', '|---|---|---|', ...own.map(rowOf)].join('\n');
    return [marked.split('\n')[0], table, ...asIn, '<!-- end -->'].join('\n\n');
  });
}
