// The default printer of requests.
import { Kind, OperationTypeNode } from 'graphql';
import type { ArgumentNode, DirectiveNode, DocumentNode, ExecutableDefinitionNode, ObjectFieldNode } from 'graphql';
import type { SelectionNode, SelectionSetNode, TypeNode, ValueNode, VariableDefinitionNode } from 'graphql';

/** Characters that JSON leaves raw, but that would break the line or hide in it. */
const UNSEEN = /[\u007f-\u009f\u2028\u2029\ufeff]/g;

function string(text: string): string {
  return JSON.stringify(text).replace(UNSEEN, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

function value(node: ValueNode): string {
  switch (node.kind) {
    case Kind.VARIABLE:
      return `$${node.name.value}`;
    case Kind.STRING:
      return string(node.value);
    case Kind.NULL:
      return 'null';
    case Kind.LIST:
      return `[${node.values.map(value).join(', ')}]`;
    case Kind.OBJECT:
      return `{${node.fields.map(pair).join(', ')}}`;
    default:
      return String(node.value);
  }
}

const pair = (node: ArgumentNode | ObjectFieldNode) => `${node.name.value}: ${value(node.value)}`;

function parenthesized<T>(items: readonly T[] | undefined, print: (item: T) => string): string {
  return items?.length ? `(${items.map(print).join(', ')})` : '';
}

function directives(node: { readonly directives?: readonly DirectiveNode[] | undefined }): string {
  return node.directives?.map((use) => ` @${use.name.value}${parenthesized(use.arguments, pair)}`).join('') ?? '';
}

function type(node: TypeNode): string {
  if (node.kind === Kind.NAMED_TYPE) return node.name.value;
  return node.kind === Kind.LIST_TYPE ? `[${type(node.type)}]` : `${type(node.type)}!`;
}

function variable(node: VariableDefinitionNode): string {
  const fallback = node.defaultValue ? ` = ${value(node.defaultValue)}` : '';
  return `${value(node.variable)}: ${type(node.type)}${fallback}${directives(node)}`;
}

function selection(node: SelectionNode): string {
  if (node.kind === Kind.FRAGMENT_SPREAD) return `...${node.name.value}${directives(node)}`;
  const head =
    node.kind === Kind.FIELD
      ? `${node.alias ? `${node.alias.value}: ` : ''}${node.name.value}${parenthesized(node.arguments, pair)}`
      : `...${node.typeCondition ? ` on ${type(node.typeCondition)}` : ''}`;
  return `${head}${directives(node)}${node.selectionSet ? ` ${block(node.selectionSet)}` : ''}`;
}

const block = (node: SelectionSetNode) => `{ ${node.selections.map(selection).join(' ')} }`;

function definition(node: ExecutableDefinitionNode): string {
  const body = block(node.selectionSet);
  if (node.kind === Kind.FRAGMENT_DEFINITION) {
    return `fragment ${node.name.value} on ${type(node.typeCondition)}${directives(node)} ${body}`;
  }
  const name = node.name ? ` ${node.name.value}` : '';
  const head = `${node.operation}${name}${parenthesized(node.variableDefinitions, variable)}${directives(node)}`;
  return head === OperationTypeNode.QUERY ? body : `${head} ${body}`;
}

/** A request on one line. graphql's own `print` uses many lines, and costs more than the rest of making a request. */
export function printCompact(document: DocumentNode): string {
  return (document.definitions as readonly ExecutableDefinitionNode[]).map(definition).join(' ');
}
