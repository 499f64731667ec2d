import { Command, Option } from 'commander';
import { factsOf, KINDS, requestSchema, type Kind } from '../core/analyses/kinds.ts';
import { flagOf } from '../core/errors.ts';
import { fieldsOf, valueOfText, type Field } from '../core/job/options.ts';
import { anatomyNote, answerOf, hasAnswer } from '../core/report/answer.ts';
import { plural, significant } from '../core/text.ts';
import { runAnalysis } from './run.ts';
import { interruption, print, printSummary, showProgress, tell } from './terminal.ts';

function placeholderOf({ file, list, choices, type }: Field): string {
  if (file) return list ? 'paths...' : file;
  return choices?.join('|') ?? (list ? 'list' : type === 'number' ? 'n' : 'text');
}

/** As in `--tails <1|2>`. */
export const usageOf = (field: Field): string =>
  field.type === 'boolean' ? flagOf(field.name) : `${flagOf(field.name)} <${placeholderOf(field)}>`;

export const fallbackOf = (field: Field): string =>
  field.type === 'boolean' ? '' : [field.fallback ?? []].flat().join(',');

function optionOf(field: Field): Option {
  const fallback = fallbackOf(field);
  const note = field.required ? ' (required)' : fallback ? ` (default: ${fallback})` : '';
  const option = new Option(usageOf(field), field.help + note);
  if (field.file || field.type === 'boolean') return option;
  // A list may also be given by repeating its flag.
  return option.argParser<unknown>((text, earlier = []) =>
    field.list ? [...(earlier as unknown[]), ...(valueOfText(field, text) as unknown[])] : valueOfText(field, text),
  );
}

/** A kind's command, with a flag for each option of its schema. */
export function analysisCommand(kind: Kind): Command {
  const command = new Command(kind).description(KINDS[kind].title);
  const fields = fieldsOf(requestSchema(kind));
  const positional = fields.find((field) => field.positional);
  if (positional)
    command.argument(`[${positional.name}]`, `${positional.help} (required)`).usage(`<${positional.name}> [options]`);
  for (const field of fields.filter((other) => other !== positional)) command.addOption(optionOf(field));
  return command
    .addOption(
      new Option(
        '--out <folder>',
        `Where the results go${factsOf(kind).printed ? '' : ' (required)'}`,
      ).makeOptionMandatory(!factsOf(kind).printed),
    )
    .option('--remote <url>', 'Run on a server, with the key in VOXELBURST_API_KEY')
    .option('--json', 'Print the summary as JSON, in place of the table')
    .action(async () => {
      const { out, remote, json, ...options } = command.opts<{ out?: string; remote?: string; json?: boolean }>();
      const given: Record<string, unknown> = options;
      if (positional)
        given[positional.name] = command.processedArgs[0] ?? takeBack(command, positional, given.residuals);
      await runAndPrint(kind, given, { out, remote, json });
    });
}

/** In `--residuals res4d.nii map.nii`, the flag that takes many files has taken the map too. */
function takeBack(command: Command, { name }: Field, paths: unknown): string {
  return Array.isArray(paths) && paths.length > 1
    ? paths.pop()
    : command.error(`error: missing required argument '${name}'`);
}

async function runAndPrint(
  kind: Kind,
  options: Record<string, unknown>,
  { out, remote, json }: { out?: string; remote?: string; json?: boolean },
): Promise<void> {
  const signal = interruption();
  const progress = showProgress();
  const notes: string[] = [];
  const summary = await runAnalysis(kind, options, {
    out,
    remote,
    key: process.env.VOXELBURST_API_KEY,
    signal,
    onProgress: progress.update,
    onUsage: (job, { workers, gbSeconds, estimatedCostUsd }) =>
      void notes.push(
        `Job ${job}: ${plural(workers, 'worker')}${gbSeconds ? `, ${significant(gbSeconds)} GB-seconds, about $${significant(estimatedCostUsd, 2)}` : ''}.`,
      ),
  })
    .catch((error) => {
      if (!signal.aborted) throw error;
      throw new Error(
        `Interrupted. ${remote ? 'Nothing is left running on the server.' : 'Run the same command again to go on from the finished chunks.'}`,
      );
    })
    .finally(progress.stop);
  for (const warning of summary.warnings) tell(`Warning: ${warning}`);
  if (json) print(JSON.stringify(summary, null, 2));
  else printSummary(summary);
  const say = factsOf(kind).answersInWords && !json ? print : tell;
  // The index of a comparison has its answer among the notes, which are printed above.
  if (hasAnswer(summary) && !summary.parts) say(`${answerOf(summary)} ${anatomyNote(summary)}`.trim());
  for (const note of notes) tell(note);
  if (out)
    tell(
      `The results are in ${out}${summary.files.some(({ name }) => name === 'report.html') ? '; start with report.html' : ''}.`,
    );
}
