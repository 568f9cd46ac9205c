// Makes and checks value nodes, from users' values too.
import { Kind } from 'graphql';
import type { BooleanValueNode, ConstListValueNode, ConstObjectFieldNode, ConstObjectValueNode } from 'graphql';
import type { ConstValueNode, EnumValueNode, FloatValueNode, IntValueNode, NameNode } from 'graphql';
import type { NullValueNode, StringValueNode } from 'graphql';
import { checkBoolean, isPlainObject, show } from '../../core/options.js';

export const isName = (text: string): boolean => /^[_A-Za-z]\w*$/.test(text);

export const nameNode = (value: string): NameNode => ({ kind: Kind.NAME, value });

function refuse(helper: string, expected: string, value: unknown): never {
  throw new TypeError(`nodes.${helper}: expected ${expected}, but got ${show(value)}.`);
}

/**
 * Makes GraphQL value nodes, for the arbitraries in `customScalars`. Each function suits `arbitrary.map(...)`.
 *
 * @example
 * ```ts
 * import * as fc from 'fast-check';
 * import { sample } from 'tensorcheck';
 * import { nodes, queries } from 'tensorcheck/graphql';
 *
 * const Unit = fc.constantFrom('KG', 'LB').map(nodes.Enum);
 * console.log(sample(queries('scalar Unit  type Query { price(per: Unit!): Int }', { customScalars: { Unit } })));
 * ```
 */
export const nodes = Object.freeze({
  /** The value as a string. A `Date` is written in ISO 8601. */
  String(value: unknown): StringValueNode {
    return { kind: Kind.STRING, value: value instanceof Date ? value.toISOString() : String(value) };
  },

  /** A finite number, or its digits. */
  Float(value: number | string): FloatValueNode {
    const text = String(value);
    if (!/^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(text)) refuse('Float', 'a finite number', value);
    return { kind: Kind.FLOAT, value: /[.e]/i.test(text) ? text : `${text}.0` };
  },

  /** A whole number of any size, or its digits. */
  Int(value: number | bigint | string): IntValueNode {
    const text = String(Number.isInteger(value) ? BigInt(value) : value);
    if (!/^-?(0|[1-9]\d*)$/.test(text)) refuse('Int', 'a whole number', value);
    return { kind: Kind.INT, value: text };
  },

  /** A record of nodes or JSON values, or a list of graphql's object field nodes. */
  Object(fields: Readonly<Record<string, unknown>> | readonly ConstObjectFieldNode[]): ConstObjectValueNode {
    const record = isFieldList(fields)
      ? Object.fromEntries(fields.map(({ name, value }) => [name.value, value]))
      : fields;
    if (!isPlainObject(record)) refuse('Object', 'a record of values or a list of object field nodes', fields);
    const present = Object.entries(record).filter(([, value]) => value !== undefined);
    return {
      kind: Kind.OBJECT,
      fields: present.map(([key, value]) => ({ kind: Kind.OBJECT_FIELD, name: nameNode(key), value: toNode(value) })),
    };
  },

  /** A list of nodes or JSON values. */
  List(values: readonly unknown[]): ConstListValueNode {
    if (!Array.isArray(values)) refuse('List', 'an array', values);
    return { kind: Kind.LIST, values: Array.from(values, toNode) };
  },

  Boolean(value: boolean): BooleanValueNode {
    return { kind: Kind.BOOLEAN, value: checkBoolean('nodes.Boolean', 'the value', value) };
  },

  /** A bare name. */
  Enum(value: string): EnumValueNode {
    if (typeof value !== 'string' || !isName(value) || ['true', 'false', 'null'].includes(value)) {
      refuse('Enum', 'a GraphQL name other than true, false and null', value);
    }
    return { kind: Kind.ENUM, value };
  },

  /** A constant, not a function. */
  Null: Object.freeze<NullValueNode>({ kind: Kind.NULL }),
});

function isFieldList(fields: unknown): fields is readonly ConstObjectFieldNode[] {
  return Array.isArray(fields) && fields.every((field) => isPlainObject(field) && field.kind === Kind.OBJECT_FIELD);
}

/** Makes a node again through the helpers, so that a hand-made one is checked too. Undefined if it is no node. */
function rebuilt(node: ConstValueNode): ConstValueNode | undefined {
  switch (node.kind) {
    case Kind.STRING:
      return nodes.String(node.value);
    case Kind.FLOAT:
      return nodes.Float(node.value);
    case Kind.INT:
      return nodes.Int(node.value);
    case Kind.OBJECT:
      return nodes.Object(node.fields);
    case Kind.LIST:
      return nodes.List(node.values);
    case Kind.BOOLEAN:
      return nodes.Boolean(node.value);
    case Kind.ENUM:
      return nodes.Enum(node.value);
    case Kind.NULL:
      return nodes.Null;
    default:
      return undefined;
  }
}

/** The node for a value node, a JSON value, or a mixture of the two. */
export function toNode(value: unknown): ConstValueNode {
  if (value === null) return nodes.Null;
  if (typeof value === 'string') return nodes.String(value);
  if (typeof value === 'boolean') return nodes.Boolean(value);
  if (typeof value === 'bigint' || Number.isSafeInteger(value)) return nodes.Int(value as bigint | number);
  if (Number.isFinite(value)) return nodes.Float(value as number);
  if (Array.isArray(value)) return nodes.List(value);
  if (isPlainObject(value)) return rebuilt(value as unknown as ConstValueNode) ?? nodes.Object(value);
  throw new TypeError(`${show(value)} is neither a value node nor JSON. Map it to one, as with .map(nodes.String).`);
}
