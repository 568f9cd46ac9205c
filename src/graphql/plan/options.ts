// The generators' options, and their checks.
import type { Arbitrary } from 'fast-check';
import { type DocumentNode, type GraphQLSchema, isScalarType, OperationTypeNode } from 'graphql';
import {
  checkBoolean,
  checkFunction,
  checkInteger,
  checkOneOf,
  isPlainObject,
  show,
  suggest,
} from '../../core/options.js';
import { isArbitrary } from '../../core/source.js';
import type { Alphabet } from '../scalars/built-in-scalars.js';
import { printCompact } from '../syntax/print.js';
import { scalars } from '../scalars/scalars.js';

export interface OperationOptions {
  /** The root fields to use, as `name` or `Type.name`. Default: all. */
  readonly fields?: readonly string[];
  /**
   * An arbitrary of value nodes or of JSON values for each scalar, by name. It may also replace a built-in one, such as
   * `ID`. A custom scalar with none is left out or null, and a field that requires it is left out. Default: none.
   */
  readonly customScalars?: Readonly<Record<string, Arbitrary<unknown>>>;
  /**
   * Takes a schema that is valid as it stands for AppSync's or a subgraph's, so that the platform's scalars get values
   * and `_entities` is reached. SDL that leans on a platform is always taken so. Default false.
   */
  readonly platform?: boolean;
  /** Whether null is sent where the type allows it. Default true. */
  readonly allowNull?: boolean;
  /** Whether `String` and `ID` values may hold U+0000. Default true. */
  readonly allowX00?: boolean;
  /** `String` and `ID` values hold only what this can encode. Default 'utf-8'. */
  readonly codec?: 'utf-8' | 'ascii' | 'latin-1';
  /** How deep fields nest; `{ a { b } }` is 2. Default: 6, or more if the schema's deepest field needs it. */
  readonly maxDepth?: number;
  /** How many fields one request selects in all, with its fragments expanded. Default 60. */
  readonly maxFields?: number;
  /** Turns the document into text; graphql's `print` suits. Default: on one line. */
  readonly print?: (document: DocumentNode) => string;
}

export interface RequestOptions extends OperationOptions {
  /** The kinds of operation to make. Default: all that the schema has. */
  readonly operations?: readonly ('query' | 'mutation' | 'subscription')[];
}

export const OPERATION_OPTIONS = [
  'fields',
  'customScalars',
  'platform',
  'allowNull',
  'allowX00',
  'codec',
  'maxDepth',
  'maxFields',
  'print',
] satisfies (keyof OperationOptions)[];

export const REQUEST_OPTIONS = [...OPERATION_OPTIONS, 'operations'] satisfies (keyof RequestOptions)[];

/** The options, checked, with every default that does not depend on the schema's shape. */
export interface Settings {
  readonly fields: readonly string[] | undefined;
  readonly operations: readonly OperationTypeNode[] | undefined;
  readonly customScalars: ReadonlyMap<string, Arbitrary<unknown>>;
  readonly allowNull: boolean;
  readonly alphabet: Alphabet;
  readonly maxDepth: number | undefined;
  readonly maxFields: number;
  readonly print: (document: DocumentNode) => string;
}

const LAST_CODE_POINT = { 'utf-8': 0x10ffff, ascii: 0x7f, 'latin-1': 0xff };

function lastCodePoint(where: string, codec: unknown): number {
  const known = Object.keys(LAST_CODE_POINT) as (keyof typeof LAST_CODE_POINT)[];
  // Node spells these utf8 and latin1, and standards spell them in capitals.
  const bare = (name: unknown) => String(name).toLowerCase().replace(/[-_]/g, '').replace('iso88591', 'latin1');
  return LAST_CODE_POINT[checkOneOf(where, 'codec', known.find((name) => bare(name) === bare(codec)) ?? codec, known)];
}

/** Refuses anything but undefined or a list of at least one string. */
export function checkNames(where: string, option: string, names: unknown): readonly string[] | undefined {
  if (names === undefined) return undefined;
  if (Array.isArray(names) && names.length > 0 && names.every((name) => typeof name === 'string')) return [...names];
  throw new TypeError(
    `${where}: ${option} must be a list of one or more names, but got ${show(names)}. Leave it out for all.`,
  );
}

function checkScalars(where: string, schema: GraphQLSchema, given: unknown): Map<string, Arbitrary<unknown>> {
  if (!isPlainObject(given)) {
    throw new TypeError(`${where}: customScalars must be a record of arbitraries by name, but got ${show(given)}.`);
  }
  // The ready ones are passed over where the schema lacks them, but one that is named alone is more likely a slip.
  const isSpread = Object.keys(scalars).every((name) => name in given);
  const checked = new Map<string, Arbitrary<unknown>>();
  for (const [name, arbitrary] of Object.entries(given)) {
    if (!isArbitrary(arbitrary)) {
      throw new TypeError(
        `${where}: customScalars.${name} must be an arbitrary, but got ${show(arbitrary)}. Wrap a value in fc.constant().`,
      );
    }
    if (isScalarType(schema.getType(name))) checked.set(name, arbitrary);
    else if (!isSpread || arbitrary !== Reflect.get(scalars, name)) {
      const known = Object.values(schema.getTypeMap()).filter(isScalarType).map(String);
      throw new TypeError(
        `${where}: customScalars names ${show(name)}, which is no scalar of the schema. ${suggest(name, known)}`,
      );
    }
  }
  return checked;
}

export function checkSettings(where: string, schema: GraphQLSchema, options: RequestOptions): Settings {
  const {
    allowNull = true,
    allowX00 = true,
    codec = 'utf-8',
    maxDepth,
    maxFields = 60,
    print = printCompact,
  } = options;
  checkFunction(where, 'print', print);
  return {
    fields: checkNames(where, 'fields', options.fields),
    operations: checkNames(where, 'operations', options.operations)?.map((name) =>
      checkOneOf(where, 'operation', name, Object.values(OperationTypeNode)),
    ),
    customScalars: checkScalars(where, schema, options.customScalars ?? {}),
    allowNull: checkBoolean(where, 'allowNull', allowNull),
    alphabet: { first: checkBoolean(where, 'allowX00', allowX00) ? 0 : 1, last: lastCodePoint(where, codec) },
    maxDepth: maxDepth === undefined ? undefined : checkInteger(where, 'maxDepth', maxDepth, 1),
    maxFields: checkInteger(where, 'maxFields', maxFields, 1),
    print(document) {
      const text: unknown = print(document);
      if (typeof text === 'string') return text;
      throw new TypeError(`${where}: print must return a string, but returned ${show(text)}.`);
    },
  };
}
