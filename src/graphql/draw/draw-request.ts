// Draws one request: its selections, then its name, directives and variables.
import { DirectiveLocation, Kind } from 'graphql';
import type { OperationDefinitionNode, SelectionNode } from 'graphql';
import type { Source } from '../../core/source.js';
import type { RootPlace } from '../plan/graph.js';
import { ResponseKeys } from './names.js';
import { nameNode } from '../syntax/nodes.js';
import type { Plan } from '../plan/plan.js';
import { Selections, selectionSet, type Site } from './selections.js';
import { Values } from './values.js';

/** The body of a GraphQL request over HTTP. */
export interface GraphQLRequest {
  query: string;
  /** Plain JSON. Empty if the request gives none. */
  variables: Record<string, unknown>;
  /** Undefined if the operation has no name. */
  operationName: string | undefined;
}

/** What draws the parts of one request. */
export interface Drawers {
  readonly source: Source;
  readonly values: Values;
  readonly selections: Selections;
}

const OPERATIONS = {
  query: { name: 'TestQuery', location: DirectiveLocation.QUERY },
  mutation: { name: 'TestMutation', location: DirectiveLocation.MUTATION },
  subscription: { name: 'TestSubscription', location: DirectiveLocation.SUBSCRIPTION },
};

/** A request at the given root. `fill` draws its top selections. */
export function drawRequest(
  source: Source,
  plan: Plan,
  root: RootPlace,
  fill: (site: Site, drawers: Drawers) => SelectionNode[] = (site, { selections }) => selections.list(site),
): GraphQLRequest {
  const values = new Values(source, plan);
  const selections = new Selections(source, plan, values);
  const { operation } = root;
  const { name, location } = OPERATIONS[operation];
  const top = fill({ place: root, depth: 0, keys: new ResponseKeys(), role: 'lead' }, { source, values, selections });
  const operationName = plan.rich && source.boolean() ? name : undefined;
  const definition: OperationDefinitionNode = {
    kind: Kind.OPERATION_DEFINITION,
    operation,
    name: operationName === undefined ? undefined : nameNode(operationName),
    directives: values.directives(location),
    variableDefinitions: values.variables.definitions,
    selectionSet: selectionSet(top),
  };
  const query = plan.settings.print({ kind: Kind.DOCUMENT, definitions: [definition, ...selections.fragments] });
  return { query, variables: values.variables.values, operationName };
}
