// Builds a schema from the result of an introspection query, whether its server is new or old.
import { buildClientSchema, DirectiveLocation, type GraphQLSchema, specifiedDirectives } from 'graphql';
import type { IntrospectionDirective, IntrospectionQuery } from 'graphql';
import { show } from '../../core/options.js';

/** Until 2016, a directive had these three flags in place of `locations`. */
const LOCATIONS_BY_FLAG = {
  onOperation: [DirectiveLocation.QUERY, DirectiveLocation.MUTATION, DirectiveLocation.SUBSCRIPTION],
  onFragment: [DirectiveLocation.FRAGMENT_SPREAD, DirectiveLocation.INLINE_FRAGMENT],
  onField: [DirectiveLocation.FIELD],
};

/** The directive with its `locations`. One that is known to stand nowhere is dropped, and so never sent. */
function withLocations(directive: IntrospectionDirective): IntrospectionDirective[] {
  if (directive.locations) return [directive];
  const flagged = Object.entries(LOCATIONS_BY_FLAG).flatMap(([flag, where]) =>
    Reflect.get(directive, flag) ? where : [],
  );
  const standard = specifiedDirectives.find(({ name }) => name === directive.name)?.locations ?? [];
  const locations = flagged.length > 0 ? flagged : standard;
  return locations.length > 0 ? [{ ...directive, locations }] : [];
}

export function notASchema(input: unknown): Error {
  const remedy = input instanceof Promise ? ' Await it first.' : '';
  return new Error(`expected SDL, a GraphQLSchema or an introspection result, but got ${show(input)}.${remedy}`);
}

/** `result` may have its `data` wrapper or not. */
export function fromIntrospection(result: object): GraphQLSchema {
  const { data, errors } = result as { data?: unknown; errors?: unknown };
  const introspection = data ?? result;
  if (typeof introspection === 'object' && '__schema' in introspection) {
    const { __schema } = introspection as IntrospectionQuery;
    if (!Array.isArray(__schema?.directives)) return buildClientSchema({ __schema });
    return buildClientSchema({ __schema: { ...__schema, directives: __schema.directives.flatMap(withLocations) } });
  }
  if (errors) throw new Error(`the introspection result holds errors and no schema: ${show(errors)}.`);
  throw notASchema(result);
}
