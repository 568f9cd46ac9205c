// The SDL that people write for a platform leans on what the platform adds: its directives, its scalars, and types
// that the SDL only extends. This adds the same, and no more, so that a misspelt type is still an error.
import { type DefinitionNode, type DocumentNode, isTypeDefinitionNode, isTypeExtensionNode, Kind } from 'graphql';
import { type OperationTypeNode, parse, specifiedDirectives, visit } from 'graphql';
import { APPSYNC_SCALARS, withoutAmplify } from '../platforms/appsync.js';
import { FEDERATION_SCALAR, type Subgraph, subgraphAdditions } from '../platforms/federation.js';
import { recast } from './merge.js';

const DEFAULT_ROOTS = { query: 'Query', mutation: 'Mutation', subscription: 'Subscription' };

/** The names of the root types. The usual ones hold unless there is a `schema { … }`. */
function rootNames(definitions: readonly DefinitionNode[]): Partial<Record<OperationTypeNode, string>> {
  const stated = definitions
    .flatMap((node) => ('operationTypes' in node ? (node.operationTypes ?? []) : []))
    .map(({ operation, type }) => [operation, type.name.value] as const);
  const hasDefinition = definitions.some(({ kind }) => kind === Kind.SCHEMA_DEFINITION);
  return { ...(hasDefinition ? {} : DEFAULT_ROOTS), ...Object.fromEntries(stated) };
}

function mentionedTypes(document: DocumentNode): Set<string> {
  const names = new Set<string>();
  visit(document, { NamedType: ({ name }) => void names.add(name.value) });
  return names;
}

/** A directive in SDL tells the platform something, and has no bearing on requests. Only `@oneOf` has, if misspelt. */
function withoutUndeclaredDirectives(document: DocumentNode): DocumentNode {
  const declared = new Set([
    ...specifiedDirectives.map(({ name }) => name),
    ...document.definitions.flatMap((node) => (node.kind === Kind.DIRECTIVE_DEFINITION ? node.name.value : [])),
  ]);
  const isKept = (name: string) => declared.has(name) || /^one_?of$/i.test(name);
  return visit(document, { Directive: ({ name }) => (isKept(name.value) ? undefined : null) });
}

/** The SDL with all that its platform would add. `subgraph` is given if the platform is Apollo Federation. */
export function complete(written: DocumentNode, subgraph: Subgraph | undefined): DocumentNode {
  const own = withoutAmplify(written).definitions;
  const roots = rootNames(own);
  const added = subgraph ? subgraphAdditions(own, subgraph, roots.query) : [];
  const document = withoutUndeclaredDirectives({ kind: Kind.DOCUMENT, definitions: [...own, ...added] });

  const mentioned = mentionedTypes(document);
  const defined = new Set(document.definitions.filter(isTypeDefinitionNode).map(({ name }) => name.value));
  // A subgraph extends the types of other subgraphs. Anywhere else, only a root type can do without a definition.
  const needsNoDefinition = (name: string) =>
    Object.values(roots).includes(name) || (subgraph && (mentioned.has(name) || subgraph.entities.has(name)));
  const definitions = document.definitions.map((node) => {
    if (!isTypeExtensionNode(node) || defined.has(node.name.value) || !needsNoDefinition(node.name.value)) return node;
    defined.add(node.name.value);
    return recast(node, 'Definition');
  });

  const scalars = [...mentioned]
    .filter((name) => !defined.has(name) && (APPSYNC_SCALARS.has(name) || (subgraph && FEDERATION_SCALAR.test(name))))
    .flatMap((name) => parse(`scalar ${name}`).definitions);
  return { kind: Kind.DOCUMENT, definitions: [...definitions, ...scalars] };
}
