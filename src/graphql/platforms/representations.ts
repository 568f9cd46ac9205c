// Values for the argument of a subgraph's `_entities`. As a router's do, each names an entity's type, and has the
// fields of one of its keys and all that the entity's own fields require.
import type { Arbitrary } from 'fast-check';
import { type ConstValueNode, doTypesOverlap, getNullableType, isAbstractType, isCompositeType } from 'graphql';
import { isEnumType, isListType, isObjectType, isScalarType, Kind } from 'graphql';
import type { GraphQLObjectType, GraphQLOutputType, GraphQLScalarType, GraphQLSchema, SelectionNode } from 'graphql';
import { Gen } from '../../core/gen.js';
import { memo } from '../../core/memo.js';
import { suggest } from '../../core/options.js';
import type { Source } from '../../core/source.js';
import { nodes } from '../syntax/nodes.js';
import type { Subgraph } from './federation.js';

type Draw = (source: Source) => ConstValueNode;

/** How to draw a scalar that is not null, or undefined if there is no way. */
export type ScalarDrawer = (type: GraphQLScalarType) => Draw | undefined;

class Drawers {
  /** The scalars that a key or a required field has, but that cannot be drawn. */
  readonly missing = new Set<string>();

  constructor(
    private readonly where: string,
    private readonly schema: GraphQLSchema,
    private readonly scalar: ScalarDrawer,
  ) {}

  /** The selections that apply to an object, by field. A field that is named twice has those of both below it. */
  private byField(
    type: GraphQLObjectType,
    selections: readonly SelectionNode[],
    fields = new Map<string, SelectionNode[]>(),
  ): Map<string, SelectionNode[]> {
    for (const selection of selections) {
      if (selection.kind === Kind.FIELD) {
        memo(fields, selection.name.value, () => []).push(...(selection.selectionSet?.selections ?? []));
      } else if (selection.kind === Kind.INLINE_FRAGMENT) {
        const condition = this.schema.getType(selection.typeCondition?.name.value ?? type.name);
        const applies = isCompositeType(condition) && doTypesOverlap(this.schema, type, condition);
        if (applies) this.byField(type, selection.selectionSet.selections, fields);
      }
    }
    return fields;
  }

  object(type: GraphQLObjectType, selections: readonly SelectionNode[]): Draw | undefined {
    const parts: [string, Draw][] = [];
    const fields = this.byField(type, selections);
    for (const [name, below] of fields) {
      const draw = name === '__typename' ? () => nodes.String(type.name) : this.value(this.typeOf(type, name), below);
      if (draw) parts.push([name, draw]);
    }
    if (parts.length < fields.size) return undefined;
    return (source) => nodes.Object(Object.fromEntries(parts.map(([name, draw]) => [name, draw(source)])));
  }

  private typeOf(owner: GraphQLObjectType, name: string): GraphQLOutputType {
    const field = owner.getFields()[name];
    if (field) return field.type;
    const advice = suggest(name, Object.keys(owner.getFields()));
    throw new TypeError(
      `${this.where}: a @key or @requires names ${name}, which is no field of ${owner.name}. ${advice}`,
    );
  }

  private value(wrapped: GraphQLOutputType, below: readonly SelectionNode[]): Draw | undefined {
    const type = getNullableType(wrapped);
    if (isListType(type)) {
      const item = this.value(type.ofType, below);
      return item && ((source) => nodes.List(source.repeat('item', { max: 3 }, () => item(source))));
    }
    if (isEnumType(type)) return (source) => nodes.String(source.pick(type.getValues()).name);
    if (isScalarType(type)) {
      const draw = this.scalar(type);
      if (!draw) this.missing.add(type.name);
      // The router has its values from a response, where an ID is always a string.
      return draw && type.name === 'ID' ? (source) => asString(draw(source)) : draw;
    }
    if (!isAbstractType(type)) return isObjectType(type) ? this.object(type, below) : undefined;
    return anyOf(this.schema.getPossibleTypes(type).map((member) => this.object(member, [TYPENAME, ...below])));
  }
}

const TYPENAME: SelectionNode = { kind: Kind.FIELD, name: { kind: Kind.NAME, value: '__typename' } };

const asString = (node: ConstValueNode) => (node.kind === Kind.INT ? nodes.String(node.value) : node);

function anyOf(candidates: readonly (Draw | undefined)[]): Draw | undefined {
  const draws = candidates.filter((draw) => draw !== undefined);
  return draws.length > 0 ? (source) => source.pick(draws)(source) : undefined;
}

export interface Representations {
  /** Undefined if no entity has a key that can be drawn. */
  readonly arbitrary: Arbitrary<ConstValueNode> | undefined;
  /** The scalars for whose lack some key is never sent. */
  readonly missingScalars: readonly string[];
}

export function representations(
  where: string,
  schema: GraphQLSchema,
  { entities }: Subgraph,
  scalar: ScalarDrawer,
): Representations {
  const drawers = new Drawers(where, schema, scalar);
  const draw = anyOf(
    Array.from(entities, ([name, { keys, required }]) => {
      const type = schema.getType(name);
      if (!isObjectType(type)) return undefined;
      return anyOf(keys.map((key) => drawers.object(type, [TYPENAME, ...key, ...required.flat()])));
    }),
  );
  return { arbitrary: draw && new Gen('representation', draw), missingScalars: [...drawers.missing] };
}
