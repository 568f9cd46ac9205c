import { createRequire } from 'node:module';
import { buildASTSchema, buildClientSchema, GraphQLError, isSchema, Kind, parse, validateSchema } from 'graphql';
import type { DocumentNode, GraphQLSchema, IntrospectionQuery } from 'graphql';
import { messageOf } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { decodeText } from '../../core/text-file.js';

/**
 * A schema in any usual form: SDL (text, bytes or a parsed document), a `GraphQLSchema`, or an introspection result
 * (an object or its JSON, with or without the `data` wrapper).
 */
export type SchemaInput =
  string | Uint8Array | GraphQLSchema | DocumentNode | IntrospectionQuery | { readonly data?: unknown };

const MAX_ERRORS_SHOWN = 5;

/** A rule that is new in graphql 17 and has no bearing on requests. Live schemas break it, GitHub's among them. */
const HARMLESS = /is not deprecated, so implementation field .* must not be deprecated/;

const AS_IT_IS = 'To use it as it is, pass buildSchema(sdl, { assumeValid: true }).';

function refuse(errors: readonly GraphQLError[], remedy = ''): void {
  if (errors.length === 0) return;
  // graphql's own rendering has the line, the column and an excerpt.
  const shown = errors
    .slice(0, MAX_ERRORS_SHOWN)
    .map((error) => error.toString().replaceAll('GraphQL request:', 'schema:'));
  if (errors.length > shown.length) shown.push(`There are ${errors.length - shown.length} more errors.`);
  throw new Error(`the schema is not valid. ${[...shown, remedy].join('\n\n').trimEnd()}`, { cause: errors[0] });
}

/**
 * `buildASTSchema` keeps only the messages of its checks, and loses their places. The function that has them is not
 * public, so it is loaded only to explain a failure, and may be missing.
 */
function locatedErrors(document: DocumentNode): readonly GraphQLError[] {
  try {
    const internal = createRequire(import.meta.url)('graphql/validation/validate') as {
      validateSDL(document: DocumentNode): readonly GraphQLError[];
    };
    return internal.validateSDL(document);
  } catch {
    return [];
  }
}

function fromDocument(document: DocumentNode): GraphQLSchema {
  try {
    return buildASTSchema(document);
  } catch (error) {
    const errors = locatedErrors(document);
    // The SDL of a federated or hosted service uses directives that its platform defines.
    refuse(errors, errors.every(({ message }) => message.startsWith('Unknown directive')) ? AS_IT_IS : '');
    throw error;
  }
}

function fromIntrospection(result: object): GraphQLSchema {
  const { data, errors } = result as { data?: unknown; errors?: unknown };
  const introspection = data ?? result;
  if (typeof introspection === 'object' && '__schema' in introspection) {
    return buildClientSchema(introspection as IntrospectionQuery);
  }
  if (errors) throw new Error(`the introspection result holds errors and no schema: ${show(errors)}.`);
  throw notASchema(result);
}

function notASchema(input: unknown): Error {
  const remedy = input instanceof Promise ? ' Await it first.' : '';
  return new Error(`expected SDL, a GraphQLSchema or an introspection result, but got ${show(input)}.${remedy}`);
}

function fromText(raw: string): GraphQLSchema {
  const text = raw.replace(/^\uFEFF/, '');
  if (/^\s*\{\s*"/.test(text)) return fromIntrospection(JSON.parse(text) as object);
  if (/^(https?:\/\/\S+|[^\n{}]+\.(graphqls?|gql|json))$/.test(text)) {
    throw new Error(`${show(text)} is the name of a schema, not its text. Read it first, as with readFileSync(path).`);
  }
  if (text.slice(0, 8).includes('\0')) {
    throw new Error('the text looks like UTF-16 that was read as UTF-8. Pass the Buffer itself, with no encoding.');
  }
  return fromDocument(parse(text));
}

/** A suite builds many generators from one text, and a large schema takes a good part of a second to build. */
let latest: { readonly text: string; readonly schema: GraphQLSchema } | undefined;

function build(input: unknown): GraphQLSchema {
  // A legacy code page does no harm: only comments, descriptions and defaults can hold more than ASCII.
  if (input instanceof Uint8Array) return build(decodeText(input, { fatal: false }));
  if (typeof input === 'string') {
    if (latest?.text !== input) latest = { text: input, schema: fromText(input) };
    return latest.schema;
  }
  if (isSchema(input)) return input;
  if (typeof input !== 'object' || input === null) throw notASchema(input);
  return 'kind' in input && input.kind === Kind.DOCUMENT
    ? fromDocument(input as DocumentNode)
    : fromIntrospection(input);
}

function buildValid(input: unknown): GraphQLSchema {
  try {
    const schema = build(input);
    const errors = validateSchema(schema).filter(({ message }) => !HARMLESS.test(message));
    const hasRoot = schema.getQueryType() ?? schema.getMutationType() ?? schema.getSubscriptionType();
    refuse(errors, hasRoot ? AS_IT_IS : '');
    if (!hasRoot) throw new Error('the schema has no root type. Give it a type Query.');
    return schema;
  } catch (error) {
    if (error instanceof GraphQLError) refuse([error]);
    throw error;
  }
}

/** A valid schema, or an error that begins with `where`, the function that the user called. */
export function loadSchema(where: string, input: SchemaInput): GraphQLSchema {
  try {
    return buildValid(input);
  } catch (error) {
    const prefix = error instanceof SyntaxError ? 'the introspection result is not JSON. ' : '';
    throw new TypeError(`${where}: ${prefix}${messageOf(error)}`, { cause: error });
  }
}
