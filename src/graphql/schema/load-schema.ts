// The first stage: whatever form a schema comes in, it leaves here as a valid `GraphQLSchema`.
import { GraphQLError, isSchema, Kind, parse, Source } from 'graphql';
import type { DocumentNode, GraphQLSchema, IntrospectionQuery } from 'graphql';
import { messageOf } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { decodeText } from '../../core/text-file.js';
import { readSubgraph, type Subgraph } from '../platforms/federation.js';
import { complete } from './complete.js';
import { fromIntrospection, notASchema } from './introspection.js';
import { mergeDocuments } from './merge.js';
import { buildChecked, checked, invalidSchema } from './validate.js';

/**
 * A schema in any usual form: SDL (text, bytes or a parsed document, or a list of those), a `GraphQLSchema`, or an
 * introspection result (an object or its JSON, with or without the `data` wrapper).
 */
export type SchemaInput =
  | string
  | Uint8Array
  | GraphQLSchema
  | DocumentNode
  | IntrospectionQuery
  | { readonly data?: unknown }
  | readonly (string | Uint8Array | DocumentNode)[];

export interface LoadedSchema {
  readonly schema: GraphQLSchema;
  /**
   * True if the schema is taken for a platform's, whose scalars then get values. One that is valid as it stands is not,
   * unless the user says so: its stored cases were drawn without those values.
   */
  readonly onPlatform: boolean;
  readonly subgraph?: Subgraph;
}

const isDocument = (input: unknown): input is DocumentNode =>
  typeof input === 'object' && input !== null && 'kind' in input && input.kind === Kind.DOCUMENT;

/** A legacy code page does no harm: only comments, descriptions and defaults can hold more than ASCII. */
const textOf = (input: string | Uint8Array) =>
  (typeof input === 'string' ? input : decodeText(input, { fatal: false })).replace(/^\uFEFF/, '');

const isText = (input: unknown) => typeof input === 'string' || input instanceof Uint8Array;

function parseSdl(text: string, name: string): DocumentNode {
  if (/^(https?:\/\/\S+|[^\n{}]+\.(graphqls?|gql|json))$/.test(text)) {
    throw new Error(`${show(text)} is the name of a schema, not its text. Read it first, as with readFileSync(path).`);
  }
  if (text.slice(0, 8).includes('\0')) {
    throw new Error('the text looks like UTF-16 that was read as UTF-8. Pass the Buffer itself, with no encoding.');
  }
  return parse(new Source(text, name));
}

function fromDocument(document: DocumentNode, onPlatform: boolean): LoadedSchema {
  try {
    if (!onPlatform) return { schema: buildChecked(document), onPlatform };
  } catch {
    // It may lack only what a platform adds. If not, the same error comes again below.
  }
  const subgraph = readSubgraph(document.definitions);
  return { schema: buildChecked(complete(document, subgraph)), onPlatform: true, subgraph };
}

function fromList(items: readonly unknown[], onPlatform: boolean): LoadedSchema {
  const documents = items.flatMap((item, i) => {
    if (isDocument(item)) return item;
    if (!isText(item)) throw new Error(`each item of a list must be SDL, but item ${i} is ${show(item)}.`);
    const text = textOf(item);
    // A folder of SDL may hold a file with nothing but comments, which graphql would not parse.
    return text.replace(/#.*/g, '').trim() === '' ? [] : parseSdl(text, `schema[${i}]`);
  });
  if (documents.length === 0)
    throw new Error('the list holds no SDL. Check the folder or the pattern that it came from.');
  return fromDocument(mergeDocuments(documents), onPlatform);
}

/** `buildSchema(sdl, { assumeValid: true })` drops the extension of a type that has no definition, and says nothing. */
function warnOfLostRoots(schema: GraphQLSchema): void {
  const sdl = schema.getQueryType()?.astNode?.loc?.source.body ?? '';
  const extended = Array.from(sdl.matchAll(/^[^#"\n]*\bextend\s+type\s+(\w+)/gm), ([, name = '']) => name);
  const lost = [...new Set(extended)].filter((name) => !schema.getType(name));
  if (lost.length === 0) return;
  process.emitWarning(
    `The GraphQLSchema lacks ${lost.join(', ')}, which its SDL extends, so no request reaches those fields. ` +
      'Pass the SDL itself.',
    'tensorcheck',
  );
}

const inspected = new WeakSet<GraphQLSchema>();

function fromSchemaObject(schema: GraphQLSchema, onPlatform: boolean): LoadedSchema {
  checked(schema);
  if (!inspected.has(schema)) warnOfLostRoots(schema);
  inspected.add(schema);
  if (!onPlatform) return { schema, onPlatform };
  const parts = [schema, ...Object.values(schema.getTypeMap())];
  const nodes = parts.flatMap(({ astNode, extensionASTNodes }) => [astNode ?? [], extensionASTNodes].flat());
  return { schema, onPlatform, subgraph: readSubgraph(nodes) };
}

function fromText(text: string, onPlatform: boolean): LoadedSchema {
  if (/^\s*\{\s*"/.test(text)) return load(JSON.parse(text), onPlatform);
  return fromDocument(parseSdl(text, 'schema'), onPlatform);
}

/** A suite builds many generators from one text, and a large schema takes a good part of a second to build. */
let latest: { readonly text: string; readonly onPlatform: boolean; readonly loaded: LoadedSchema } | undefined;

function load(input: unknown, onPlatform: boolean): LoadedSchema {
  if (isText(input)) {
    const text = textOf(input);
    if (latest?.text !== text || latest.onPlatform !== onPlatform) {
      latest = { text, onPlatform, loaded: fromText(text, onPlatform) };
    }
    return latest.loaded;
  }
  if (isSchema(input)) return fromSchemaObject(input, onPlatform);
  if (isDocument(input)) return fromDocument(input, onPlatform);
  if (Array.isArray(input)) return fromList(input, onPlatform);
  if (typeof input !== 'object' || input === null) throw notASchema(input);
  return { schema: checked(fromIntrospection(input)), onPlatform };
}

function explain(error: unknown): string {
  if (error instanceof GraphQLError) return invalidSchema([error]).message;
  if (error instanceof SyntaxError) return `the introspection result is not JSON. ${error.message}`;
  if (!(error instanceof RangeError) || !error.message.includes('call stack')) return messageOf(error);
  return "the schema's types nest too deep for graphql to read it. Shorten its longest chain of types.";
}

/**
 * A valid schema, or an error that begins with `where`, the function that the user called. `onPlatform` is true if the
 * user has said that the schema is a platform's.
 */
export function loadSchema(where: string, input: SchemaInput, onPlatform = false): LoadedSchema {
  try {
    return load(input, onPlatform);
  } catch (error) {
    throw new TypeError(`${where}: ${explain(error)}`, { cause: error });
  }
}
