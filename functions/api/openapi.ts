import * as z from 'zod';
import { KIND_NAMES, requestSchema } from '../../core/analyses/kinds.ts';
import { pageQuery, problemDetails } from '../../core/api/schemas.ts';
import { VERSION } from '../../core/version.ts';

export const BASE = '/api/v1';

type JsonSchema = z.core.JSONSchema.JSONSchema;

export interface Operation {
  /** Its operationId, which generated clients take for the name of a method. */
  id: string;
  method: 'get' | 'post' | 'delete';
  path: string;
  summary: string;
  status: 200 | 201 | 202 | 204;
  takes?: z.ZodType | (() => JsonSchema);
  headers?: z.ZodObject;
  paged?: boolean;
  gives?: z.ZodType;
  /** It needs no key. */
  open?: boolean;
}

/** As input, an object is open to more fields unless it is strict, so an answer may gain some. */
function jsonSchemaOf(schema: z.ZodType): JsonSchema {
  const json = JSON.stringify({ ...z.toJSONSchema(schema, { io: 'input' }), $schema: undefined });
  return JSON.parse(json.replaceAll('#/$defs/', '#/components/schemas/'));
}

/** The server takes null for an option that is left out, and a lone value for a list of one. */
function asAccepted(option: JsonSchema, required: boolean): JsonSchema {
  const { description, default: fallback, ...bare } = option;
  if (option.type === 'array' || !option.type) {
    const forms = option.anyOf ?? [bare, option.items as JsonSchema].filter(Boolean);
    // Where one value or several will do, a list of one does too.
    const lone = option.anyOf?.find(({ type }) => type !== 'array');
    if (lone && forms.some(({ type }) => type === 'array'))
      forms.push({ type: 'array', items: lone, minItems: 1, maxItems: 1 });
    return { description, default: fallback, anyOf: required ? forms : [...forms, { type: 'null' }] };
  }
  if (required) return option;
  return { ...option, type: [option.type, 'null'].flat() as never, enum: option.enum && [...option.enum, null] };
}

export const newJobSchema = (): JsonSchema => ({
  anyOf: KIND_NAMES.map((kind): JsonSchema => {
    const { properties = {}, ...options } = jsonSchemaOf(requestSchema(kind));
    const accepted = Object.entries(properties).map(([name, option]) => [
      name,
      asAccepted(option as JsonSchema, options.required?.includes(name) ?? false),
    ]);
    return {
      title: kind,
      type: 'object',
      properties: {
        dataset: { type: 'string' },
        kind: { type: 'string', enum: [kind] },
        name: { type: 'string', minLength: 1, maxLength: 200, description: 'A name to know it by in the lists' },
        options: { ...options, properties: Object.fromEntries(accepted) },
      },
      required: ['dataset', 'kind', ...(options.required?.length ? ['options'] : [])],
    };
  }),
});

function parametersOf(place: 'path' | 'query' | 'header', fields: z.ZodObject | false | undefined): object[] {
  const { properties = {} } = fields ? jsonSchemaOf(fields) : {};
  return Object.entries(properties).map(([name, schema]) => ({ name, in: place, required: place === 'path', schema }));
}

export function openApiDocument(operations: Operation[]): object {
  const schemas: Record<string, unknown> = {};
  /** A schema that has an id becomes a component. Only those inside another are set apart, hence the wrapping. */
  const named = (schema: z.ZodType): unknown => {
    const { $defs, properties } = jsonSchemaOf(z.object({ schema }));
    Object.assign(schemas, $defs);
    return properties?.schema;
  };
  const paths: Record<string, Record<string, object>> = {};
  for (const { id, method, path, summary, status, takes, headers, paged, gives, open } of operations) {
    (paths[BASE + path] ??= {})[method] = {
      operationId: id,
      summary,
      security: open ? [] : [{ key: [] }],
      parameters: [
        ...parametersOf('path', path.includes('{id}') && z.object({ id: z.string() })),
        ...parametersOf('query', paged && pageQuery),
        ...parametersOf('header', headers),
      ],
      requestBody: takes && {
        required: true,
        content: { 'application/json': { schema: typeof takes === 'function' ? takes() : named(takes) } },
      },
      responses: {
        [status]: { description: summary, content: gives && { 'application/json': { schema: named(gives) } } },
        default: {
          description: 'What is wrong, by field or file',
          content: { 'application/problem+json': { schema: named(problemDetails) } },
        },
      },
    };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Voxelburst', version: VERSION },
    paths,
    components: { schemas, securitySchemes: { key: { type: 'http', scheme: 'bearer' } } },
  };
}
