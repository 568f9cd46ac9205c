// The public generators of valid requests.
import type { Arbitrary } from 'fast-check';
import { Gen } from '../core/gen.js';
import { checkOptions } from '../core/options.js';
import { drawRequest, type GraphQLRequest } from './draw/draw-request.js';
import type { SchemaInput } from './schema/load-schema.js';
import { OPERATION_OPTIONS, type OperationOptions, REQUEST_OPTIONS, type RequestOptions } from './plan/options.js';
import { Plan } from './plan/plan.js';

function generatorOf(plan: Plan): Gen<GraphQLRequest> {
  return new Gen(plan.where, (source) =>
    drawRequest(source, plan, source.pick(plan.graph.roots, plan.steering.operationWeights)),
  );
}

function texts(
  where: string,
  schema: SchemaInput,
  options: RequestOptions,
  only?: RequestOptions['operations'],
): Arbitrary<string> {
  checkOptions(where, options, only ? OPERATION_OPTIONS : REQUEST_OPTIONS);
  const plan = new Plan(where, schema, only ? { ...options, operations: only } : options, false);
  return generatorOf(plan).map(({ query }) => query);
}

/**
 * Valid operations of every kind that the schema has, as text that needs no variables.
 * Shrinks toward a query with one short path of fields and only the required arguments.
 *
 * @param options As for {@link requests}.
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { fromSchema } from 'tensorcheck/graphql';
 *
 * console.log(sample(fromSchema('type Query { book(id: ID!): String }')));
 * ```
 */
export function fromSchema(schema: SchemaInput, options: RequestOptions = {}): Arbitrary<string> {
  return texts('fromSchema', schema, options);
}

/**
 * Valid queries, as text. Shrinks as `fromSchema` does.
 *
 * @param options As for {@link requests}, but for `operations`.
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { queries } from 'tensorcheck/graphql';
 *
 * console.log(sample(queries('type Query { book(id: ID!): String }')));
 * ```
 */
export function queries(schema: SchemaInput, options: OperationOptions = {}): Arbitrary<string> {
  return texts('queries', schema, options, ['query']);
}

/**
 * Valid mutations, as text. Shrinks as `fromSchema` does.
 *
 * @param options As for {@link requests}, but for `operations`.
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { mutations } from 'tensorcheck/graphql';
 *
 * console.log(sample(mutations('type Query { n: Int }  type Mutation { add(n: Int!): Int }')));
 * ```
 */
export function mutations(schema: SchemaInput, options: OperationOptions = {}): Arbitrary<string> {
  return texts('mutations', schema, options, ['mutation']);
}

/**
 * Valid subscriptions, as text. Shrinks as `fromSchema` does.
 *
 * @param options As for {@link requests}, but for `operations`.
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { subscriptions } from 'tensorcheck/graphql';
 *
 * console.log(sample(subscriptions('type Query { n: Int }  type Subscription { tick: Int }')));
 * ```
 */
export function subscriptions(schema: SchemaInput, options: OperationOptions = {}): Arbitrary<string> {
  return texts('subscriptions', schema, options, ['subscription']);
}

/**
 * Valid requests as clients send them: with variables, fragments, aliases, `__typename`, directives and operation
 * names. Shrinks toward one short path of fields with none of those.
 *
 * @param options `fields` and `operations` (all), `customScalars` (none), `platform` (false), `allowNull` and `allowX00`
 * (true), `codec` ('utf-8'), `maxDepth` (6, or what the schema needs), `maxFields` (60) and `print` (on one line).
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { requests } from 'tensorcheck/graphql';
 *
 * console.log(sample(requests('type Query { book(id: ID!): String }')));
 * ```
 */
export function requests(schema: SchemaInput, options: RequestOptions = {}): Arbitrary<GraphQLRequest> {
  checkOptions('requests', options, REQUEST_OPTIONS);
  return generatorOf(new Plan('requests', schema, options, true));
}
