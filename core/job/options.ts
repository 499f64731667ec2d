import * as z from 'zod';
import { flagOf, InputError } from '../errors.ts';
import { clipped, listSome } from '../text.ts';

// Options are checked once a job, so compiling their checks only costs time, and the site's policy forbids it.
z.config({ jitless: true });

/** An option as the flags, the API and the form all see it. Derived from a kind's schema, so it is declared once. */
export interface Field {
  name: string;
  help: string;
  type: 'string' | 'number' | 'boolean';
  list: boolean;
  /** A list of one is kept as its lone value. */
  either: boolean;
  required: boolean;
  choices?: (string | number)[];
  fallback?: unknown;
  /** Set where the value names files of the dataset. */
  file?: 'image' | 'table' | 'model' | 'tractogram';
  /** Given on the command line without a flag. */
  positional: boolean;
}

export const imageFile = (description: string): z.ZodString =>
  z.string().min(1).meta({ description, 'x-file': 'image' });
export const tableFile = (description: string): z.ZodString =>
  z.string().min(1).meta({ description, 'x-file': 'table' });
export const imageFiles = (description: string): z.ZodArray<z.ZodString> =>
  z.array(z.string().min(1)).min(1).meta({ description, 'x-file': 'image' });

export const tractogramFiles = (description: string): z.ZodOptional<z.ZodArray<z.ZodString>> =>
  z.array(z.string().min(1)).min(1).meta({ description, 'x-file': 'tractogram' }).optional();

export const probability = (fallback: number, help: string): z.ZodDefault<z.ZodNumber> =>
  z.number().gt(0).lt(1).default(fallback).describe(help);

export const degreesOfFreedom = z.number().min(1).max(1e7);

export const connectivity = z.literal([6, 18, 26]);
export const CONNECTIVITY_HELP = 'Voxels touch by a face (6), also an edge (18), or also a corner (26)';
export const formingPs = z.array(z.number().min(1e-12).lt(0.5)).max(10);

export const tails = z.literal([1, 2]).default(1);
export const fdrQ = probability(0.05, 'The false discovery rate');

export const extraAtlasOptions = {
  extraAtlas: imageFile(
    'A second atlas, which names what the first leaves out. Where regions are tested, its regions are added: of jhu189, the brainstem (default: jhu189 with the default atlas)',
  ).optional(),
  extraAtlasLabels: tableFile("The extra atlas's region names").optional(),
};

export const displayOptions = {
  underlay: imageFile(
    'Anatomy to draw the results on: an image on any grid, or a standard template such as colin27',
  ).optional(),
  atlas: imageFile(
    'Names the clusters: an image of region numbers on any grid, or a standard atlas such as aal',
  ).optional(),
  atlasLabels: tableFile("The atlas's region names: a number and a name in each row").optional(),
  ...extraAtlasOptions,
};

export type DisplayOptions = z.output<z.ZodObject<typeof displayOptions>>;
export type AtlasOptions = Omit<DisplayOptions, 'underlay'>;

/** How the work is divided. These never change a result, and so are left out of its summary. */
export const splitOptions = {
  threads: z.int().min(1).max(256).optional().describe('Threads on this machine (default: its cores, at most 8)'),
  chunkSize: z.int().min(1).optional().describe('Permutations in one chunk of work (default: from their cost)'),
  workers: z.int().min(1).optional().describe('With --remote: how many workers to run at once'),
};

type JsonSchema = z.core.JSONSchema.JSONSchema;

const knownFields = new WeakMap<z.ZodObject, Field[]>();

export function fieldsOf(schema: z.ZodObject): Field[] {
  if (!knownFields.has(schema)) knownFields.set(schema, readFields(schema));
  return [...(knownFields.get(schema) as Field[])];
}

function readFields(schema: z.ZodObject): Field[] {
  const { properties = {}, required = [] } = z.toJSONSchema(schema, { io: 'input' });
  return Object.entries(properties as Record<string, JsonSchema>).map(([name, property]) => {
    const many = property.anyOf?.find(({ type }) => type === 'array');
    const item = (property.items ?? many?.items ?? property) as JsonSchema;
    return {
      name,
      help: property.description ?? '',
      type:
        item.type === 'integer' || item.type === 'number' ? 'number' : item.type === 'boolean' ? 'boolean' : 'string',
      list: property.type === 'array' || many !== undefined,
      either: many !== undefined,
      required: required.includes(name),
      choices: item.enum as Field['choices'],
      fallback: property.default,
      file: property['x-file'] as Field['file'],
      positional: property['x-positional'] === true,
    };
  });
}

/** Typed text as an option's value. What is not a number stays text, for the schema to refuse by name. */
export function valueOfText(field: Field, text: string): unknown {
  const one = (item: string): unknown =>
    field.type === 'number' && /^[-+]?[\d.]+(e[-+]?\d+)?$/i.test(item) && !Number.isNaN(Number(item))
      ? Number(item)
      : (field.choices?.find((choice) => choice === item.toLowerCase()) ?? item);
  return field.list
    ? text
        .split(',')
        .map((item) => one(item.trim()))
        .filter((item) => item !== '')
    : one(text.trim());
}

/** Checks options against a schema, and fills in the defaults. A lone value stands for a list of one. */
export function parseOptions<S extends z.ZodObject>(schema: S, given: Record<string, unknown>): z.output<S> {
  const fields = fieldsOf(schema);
  const shaped = (name: string, value: unknown): unknown => {
    const field = fields.find((other) => other.name === name);
    const items = [value].flat();
    return !field?.list ? value : field.either && items.length === 1 ? items[0] : items;
  };
  const values = Object.fromEntries(
    Object.entries(given)
      .filter(([, value]) => value !== undefined && value !== null)
      .map(([name, value]) => [name, shaped(name, value)]),
  );
  const parsed = schema.safeParse(values);
  if (parsed.success) return parsed.data;
  throw new InputError(
    parsed.error.issues.flatMap((issue) => {
      if (issue.code === 'unrecognized_keys') {
        return issue.keys.map((field) => ({
          field,
          message: `There is no option "${field}". Choose from ${listSome(
            fields.map(({ name }) => name),
            40,
          )}.`,
        }));
      }
      const field = String(issue.path[0]);
      const value = values[field];
      const remedy =
        issue.code === 'custom'
          ? issue.message
          : `${remedyFor(issue)}, not ${clipped(JSON.stringify(value) ?? 'undefined', 80)}.`;
      const help = fields.find(({ name }) => name === field)?.help;
      return {
        field,
        message:
          value === undefined && issue.code !== 'custom'
            ? `${flagOf(field)} is required. ${help}.`
            : `${flagOf(field)}: ${remedy}`,
      };
    }),
  );
}

function remedyFor(issue: z.core.$ZodIssue): string {
  const unit =
    'origin' in issue && issue.origin === 'array'
      ? ' entries'
      : 'origin' in issue && issue.origin === 'string'
        ? ' characters'
        : '';
  if (issue.code === 'invalid_value') return `choose one of ${issue.values.join(', ')}`;
  if (issue.code === 'too_small') return `give ${issue.inclusive ? 'at least' : 'more than'} ${issue.minimum}${unit}`;
  if (issue.code === 'too_big') return `give ${issue.inclusive ? 'at most' : 'less than'} ${issue.maximum}${unit}`;
  if (issue.code === 'invalid_type') return `give a ${issue.expected === 'int' ? 'whole number' : issue.expected}`;
  return issue.message;
}

const shellWord = (text: string): string =>
  /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;

/** The POSIX shell command that runs an analysis with these options. Defaults are spelled out, in case they change. */
export function commandLine(
  kind: string,
  schema: z.ZodObject,
  options: Record<string, unknown>,
  out = 'results',
): string {
  const words = fieldsOf(schema).flatMap((field) => {
    const value = options[field.name];
    const items = [value].flat().map(String);
    if (value === undefined || value === false || items.length === 0) return [];
    if (value === true) return [flagOf(field.name)];
    const values = field.file ? items.map((name) => (name.startsWith('-') ? `./${name}` : name)) : [items.join(',')];
    return field.positional ? values : [flagOf(field.name), ...values];
  });
  return ['voxelburst', kind, ...words, '--out', out].map(shellWord).join(' ');
}
