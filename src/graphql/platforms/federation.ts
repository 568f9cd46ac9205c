// Apollo Federation 1 and 2. A subgraph's SDL marks its entities with `@key`, and the server adds the root fields
// `_entities` and `_service`, through which the router reaches it.
import { type ConstDirectiveNode, type DefinitionNode, GraphQLError, isTypeDefinitionNode, Kind } from 'graphql';
import { parse, type SelectionNode, valueFromASTUntyped } from 'graphql';
import { memo } from '../../core/memo.js';

/** Types that the definitions of Federation's directives use, for SDL that has copied some of those. */
export const FEDERATION_SCALAR = /^(?:_Any|_?FieldSet|(?:federation|link)__\w+)$/;

/** The fields that a directive names in a string. */
export type FieldSet = readonly SelectionNode[];

export interface Entity {
  /** The keys by which this subgraph can look it up. There are none if the subgraph only refers to it. */
  readonly keys: FieldSet[];
  /** What its fields need from other subgraphs, which the router sends along with the key. */
  readonly required: FieldSet[];
}

export interface Subgraph {
  /** By the name of the object type. */
  readonly entities: ReadonlyMap<string, Entity>;
}

const isObjectType = (node: DefinitionNode) =>
  node.kind === Kind.OBJECT_TYPE_DEFINITION || node.kind === Kind.OBJECT_TYPE_EXTENSION;

function argumentOf(directive: ConstDirectiveNode, name: string): unknown {
  const argument = directive.arguments?.find((candidate) => candidate.name.value === name);
  return argument && valueFromASTUntyped(argument.value);
}

/** The `@link` that makes a schema a subgraph of Federation 2. */
function federationLink(definitions: readonly DefinitionNode[]): ConstDirectiveNode | undefined {
  return definitions
    .flatMap((node) => (node.kind === Kind.SCHEMA_DEFINITION || node.kind === Kind.SCHEMA_EXTENSION ? node : []))
    .flatMap(({ directives }) => directives ?? [])
    .find((directive) => /specs\.apollo\.dev\/federation\//.test(String(argumentOf(directive, 'url'))));
}

/** What one of Federation's directives is called here. `@link` can rename it, and prefixes those it does not import. */
function localNames(link: ConstDirectiveNode | undefined, name: string): string[] {
  if (!link) return [name];
  const imports = [argumentOf(link, 'import')].flat() as ({ name?: string; as?: string } | undefined)[];
  const renamed = imports.find((item) => item?.name === `@${name}`)?.as?.slice(1);
  return [renamed ?? name, `${String(argumentOf(link, 'as') ?? 'federation')}__${name}`];
}

function fieldSetOf(directive: ConstDirectiveNode): FieldSet {
  const fields = String(argumentOf(directive, 'fields'));
  try {
    const [operation] = parse(`{${fields}\n}`).definitions;
    if (operation?.kind === Kind.OPERATION_DEFINITION) return operation.selectionSet.selections;
  } catch {
    // The error below has the place in the schema, which this one lacks.
  }
  throw new GraphQLError(`The fields of @${directive.name.value} are no selection of fields.`, { nodes: directive });
}

/** The entities of a subgraph, or undefined if the definitions are not a subgraph's. */
export function readSubgraph(definitions: readonly DefinitionNode[]): Subgraph | undefined {
  const link = federationLink(definitions);
  // Amplify has a `@key` too, whose fields are a list.
  const uses = (name: string, { directives }: { directives?: readonly ConstDirectiveNode[] }) =>
    (directives ?? []).filter(
      (use) => localNames(link, name).includes(use.name.value) && typeof argumentOf(use, 'fields') === 'string',
    );
  const objects = definitions.filter(isObjectType);
  const entities = new Map<string, Entity>();
  for (const node of objects) {
    for (const key of uses('key', node)) {
      const { keys } = memo(entities, node.name.value, () => ({ keys: [], required: [] }));
      if (argumentOf(key, 'resolvable') !== false) keys.push(fieldSetOf(key));
    }
  }
  for (const { name, fields = [] } of objects) {
    entities.get(name.value)?.required.push(...fields.flatMap((field) => uses('requires', field)).map(fieldSetOf));
  }
  return link || entities.size > 0 ? { entities } : undefined;
}

/** What a subgraph's server adds, less what its SDL already has. `query` names the query type, if there is one. */
export function subgraphAdditions(
  definitions: readonly DefinitionNode[],
  { entities }: Subgraph,
  query: string | undefined,
): readonly DefinitionNode[] {
  const root = query ?? 'Query';
  const lacksType = (name: string) =>
    !definitions.some((node) => isTypeDefinitionNode(node) && node.name.value === name);
  const rootParts = definitions.filter(isObjectType).filter(({ name }) => name.value === root);
  const lacksField = (name: string) =>
    !rootParts.some(({ fields }) => fields?.some((field) => field.name.value === name));
  const members = [...entities].filter(([, { keys }]) => keys.length > 0).map(([name]) => name);
  const hasMembers = members.length > 0;
  const additions = [
    !query && `extend schema { query: ${root} }`,
    hasMembers && lacksType('_Entity') && `union _Entity = ${members.join(' | ')}`,
    hasMembers && lacksField('_entities') && `extend type ${root} { _entities(representations: [_Any!]!): [_Entity]! }`,
    lacksType('_Service') && 'type _Service { sdl: String }',
    lacksField('_service') && `extend type ${root} { _service: _Service! }`,
  ];
  return additions.flatMap((sdl) => (sdl ? parse(sdl, { noLocation: true }).definitions : []));
}
