// Reads from the text of a request which fields it selects.
import { doTypesOverlap, getNamedType, getOperationAST, isCompositeType, isObjectType, isUnionType } from 'graphql';
import { Kind, parse, valueFromASTUntyped } from 'graphql';
import type { GraphQLCompositeType, GraphQLSchema, SelectionNode, SelectionSetNode } from 'graphql';

/** A request from any source. */
export interface SentRequest {
  readonly query: string;
  readonly variables?: Readonly<Record<string, unknown>> | null;
  readonly operationName?: string | null;
}

function isSkipped({ directives = [] }: SelectionNode, variables: Record<string, unknown>): boolean {
  return directives.some(({ name, arguments: [condition] = [] }) => {
    if (!condition || (name.value !== 'skip' && name.value !== 'include')) return false;
    return valueFromASTUntyped(condition.value, variables) === (name.value === 'skip');
  });
}

/** The fields that a request asks a server to resolve, as `Type.field`. What the schema lacks is passed over. */
export function selectedFields(schema: GraphQLSchema, request: SentRequest): Set<string> {
  const document = parse(request.query, { noLocation: true });
  const operation = getOperationAST(document, request.operationName);
  if (!operation) {
    throw new TypeError('fieldCoverage: the request has no operation to run. Check its operationName.');
  }
  const defaults = (operation.variableDefinitions ?? []).map(
    ({ variable, defaultValue }) => [variable.name.value, defaultValue && valueFromASTUntyped(defaultValue)] as const,
  );
  const variables = { ...Object.fromEntries(defaults), ...request.variables };
  const fragments = document.definitions.filter((definition) => definition.kind === Kind.FRAGMENT_DEFINITION);
  const selected = new Set<string>();
  const walked = new Set<string>();

  /** `actual` is the most that is known of the object's type: `... on Node { id }` in a User selects User.id too. */
  const walk = (set: SelectionSetNode, written: GraphQLCompositeType, actual = written) => {
    for (const selection of set.selections) {
      if (isSkipped(selection, variables)) continue;
      if (selection.kind === Kind.FIELD) {
        const field = isUnionType(written) ? undefined : written.getFields()[selection.name.value];
        if (!field) continue;
        selected.add(`${written.name}.${field.name}`).add(`${actual.name}.${field.name}`);
        const type = getNamedType(field.type);
        if (selection.selectionSet && isCompositeType(type)) walk(selection.selectionSet, type);
        continue;
      }
      let fragment = selection.kind === Kind.INLINE_FRAGMENT ? selection : undefined;
      if (selection.kind === Kind.FRAGMENT_SPREAD) {
        // Once is enough, and a cycle of fragments would never end.
        const visit = `${selection.name.value} ${actual.name}`;
        const named = walked.has(visit) ? undefined : fragments.find(({ name }) => name.value === selection.name.value);
        walked.add(visit);
        fragment = named && { ...named, kind: Kind.INLINE_FRAGMENT };
      }
      const type = fragment?.typeCondition ? schema.getType(fragment.typeCondition.name.value) : written;
      if (!fragment || !isCompositeType(type) || !doTypesOverlap(schema, actual, type)) continue;
      walk(fragment.selectionSet, type, isObjectType(actual) ? actual : type);
    }
  };

  const root = schema.getRootType(operation.operation);
  if (root) walk(operation.selectionSet, root);
  return selected;
}
