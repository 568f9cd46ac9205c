// Collects the definitions and values of a request's variables as they are drawn.
import { isListType, isNonNullType, Kind } from 'graphql';
import type { ConstDirectiveNode, ConstValueNode, GraphQLNamedType, GraphQLType, ListTypeNode } from 'graphql';
import type { NamedTypeNode, TypeNode, ValueNode, VariableDefinitionNode, VariableNode } from 'graphql';
import { freeName } from './names.js';
import { nameNode } from '../syntax/nodes.js';
import { toJson } from '../syntax/value-nodes.js';

export const namedTypeNode = (type: GraphQLNamedType): NamedTypeNode => ({
  kind: Kind.NAMED_TYPE,
  name: nameNode(type.name),
});

function typeNode(type: GraphQLType): TypeNode {
  if (isNonNullType(type))
    return { kind: Kind.NON_NULL_TYPE, type: typeNode(type.ofType) as NamedTypeNode | ListTypeNode };
  return isListType(type) ? { kind: Kind.LIST_TYPE, type: typeNode(type.ofType) } : namedTypeNode(type);
}

export interface Declaration {
  readonly type: GraphQLType;
  /** Absent if the request gives the variable no value. */
  readonly value?: ValueNode;
  readonly defaultValue?: ValueNode;
  readonly directives?: readonly ConstDirectiveNode[];
}

/** The variables of one request. */
export class Variables {
  readonly definitions: VariableDefinitionNode[] = [];
  readonly values: Record<string, unknown> = {};
  private readonly names = new Set<string>();

  /** A variable with a name of its own, and no definition. */
  reserve(wanted: string): VariableNode {
    // A server would find `constructor` in the variables even where the request has none.
    const name = freeName(wanted, (candidate) => this.names.has(candidate) || candidate in Object.prototype);
    this.names.add(name);
    return { kind: Kind.VARIABLE, name: nameNode(name) };
  }

  declare(wanted: string, { type, value, defaultValue, directives = [] }: Declaration): VariableNode {
    const variable = this.reserve(wanted);
    this.definitions.push({
      kind: Kind.VARIABLE_DEFINITION,
      variable,
      type: typeNode(type),
      defaultValue: defaultValue as ConstValueNode | undefined,
      directives,
    });
    if (value) this.values[variable.name.value] = toJson(value);
    return variable;
  }
}
