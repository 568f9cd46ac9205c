// Tells whether a value can travel as a literal or as JSON, and turns it into JSON.
import { Kind, type ValueNode } from 'graphql';
import { isName } from './nodes.js';

function everyNode(node: ValueNode, test: (node: ValueNode) => boolean): boolean {
  if (!test(node)) return false;
  if (node.kind === Kind.LIST) return node.values.every((item) => everyNode(item, test));
  return node.kind !== Kind.OBJECT || node.fields.every(({ value }) => everyNode(value, test));
}

/** False if an object has a key that is not a GraphQL name. Such a value can travel only in a variable. */
export function fitsLiteral(value: ValueNode): boolean {
  return everyNode(value, (node) => node.kind !== Kind.OBJECT || node.fields.every(({ name }) => isName(name.value)));
}

/** False if JSON would change a number. Such a value can travel only as a literal. */
export function fitsJson(value: ValueNode): boolean {
  return everyNode(value, (node) => {
    if (node.kind === Kind.INT) return Number.isSafeInteger(Number(node.value));
    return node.kind !== Kind.FLOAT || Number.isFinite(Number(node.value));
  });
}

export function hasLoneSurrogate(value: ValueNode): boolean {
  return !everyNode(value, (node) => node.kind !== Kind.STRING || !/\p{Surrogate}/u.test(node.value));
}

/** The value as a variable holds it. Unlike graphql's `valueFromASTUntyped`, it makes ordinary objects. */
export function toJson(node: ValueNode): unknown {
  switch (node.kind) {
    case Kind.INT:
    case Kind.FLOAT:
      return Number(node.value) + 0;
    case Kind.LIST:
      return node.values.map(toJson);
    case Kind.OBJECT:
      return Object.fromEntries(node.fields.map(({ name, value }) => [name.value, toJson(value)]));
    default:
      return 'value' in node ? node.value : null;
  }
}
