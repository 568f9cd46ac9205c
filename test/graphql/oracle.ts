// Judges requests with graphql's own validation and coercion. It shares no code with the generators.
import { existsSync, readFileSync } from 'node:fs';
import type { Arbitrary } from 'fast-check';
import * as graphql from 'graphql';
import type { GraphQLSchema, ValidationRule } from 'graphql';
import { type GraphQLRequest, type InvalidRequest, scalars, type Violation } from '../../src/graphql/index.js';

export const PUBLIC_SCHEMAS = ['github', 'linear', 'saleor'];

/** The SDL of a public schema, or undefined where the data is absent. */
export function publicSdl(name: string): string | undefined {
  const file = new URL(`../../../shared/data/graphql/${name}.graphql`, import.meta.url);
  return existsSync(file) ? readFileSync(file, 'utf8') : undefined;
}

/** graphql 17 has rules on deprecation that these schemas were not written to. */
export const buildPublic = (sdl: string): GraphQLSchema => graphql.buildSchema(sdl, { assumeValid: true });

/** An arbitrary for each custom scalar: the ready one of its name, or else any JSON. */
export function everyScalar(schema: GraphQLSchema): Record<string, Arbitrary<unknown>> {
  const custom = Object.values(schema.getTypeMap()).filter(
    (type) => graphql.isScalarType(type) && !graphql.isSpecifiedScalarType(type),
  );
  const ready: Record<string, Arbitrary<unknown>> = scalars;
  return Object.fromEntries(custom.map(({ name }) => [name, ready[name] ?? scalars.JSON]));
}

/** All that a server would hold against a request, after its trip through JSON. */
export function complaints(schema: GraphQLSchema, request: string | GraphQLRequest): string[] {
  const body = JSON.stringify(typeof request === 'string' ? { query: request } : request);
  const { query, variables = {}, operationName } = JSON.parse(body) as Partial<GraphQLRequest>;
  const document = graphql.parse(query!);
  const operation = graphql.getOperationAST(document, operationName);
  if (!operation) return [`No operation is named ${operationName}.`];
  const coerced = graphql.getVariableValues(schema, operation.variableDefinitions ?? [], variables);
  return [...graphql.validate(schema, document), ...(coerced.errors ?? [])].map(({ message }) => message);
}

/** The rule that must object, or none if only coercion can, and what graphql 16 or 17 says. */
const REASONS: Record<Violation, readonly [ValidationRule | undefined, RegExp]> = {
  'unknown-field': [graphql.FieldsOnCorrectTypeRule, /^Cannot query field/],
  'unknown-argument': [graphql.KnownArgumentNamesRule, /^Unknown argument/],
  'missing-argument': [graphql.ProvidedRequiredArgumentsRule, /is required, but it was not provided/],
  'unused-variable': [graphql.NoUnusedVariablesRule, /is never used/],
  'missing-input-field': [
    graphql.ValuesOfCorrectTypeRule,
    /of required type .* was not provided|to include required field/,
  ],
  'null-for-non-null': [graphql.ValuesOfCorrectTypeRule, /!", found null|not to be null/],
  'wrong-scalar-type': [graphql.ValuesOfCorrectTypeRule, /^(Int|Float|String|Boolean|ID) cannot represent (?!non 32)/],
  'int-overflow': [graphql.ValuesOfCorrectTypeRule, /non 32-bit signed integer/],
  'unknown-enum-value': [graphql.ValuesOfCorrectTypeRule, /does not exist in "\w+" enum/],
  'unknown-input-field': [graphql.ValuesOfCorrectTypeRule, /is not defined by type|not to include unknown field/],
  'one-of-field-count': [graphql.ValuesOfCorrectTypeRule, /exactly one (key|field)/],
  'undefined-variable': [graphql.NoUndefinedVariablesRule, /is not defined/],
  'wrong-variable-type': [graphql.VariablesInAllowedPositionRule, /used in position expecting/],
  'missing-variable': [undefined, /^Variable .*(was not provided|to be provided)/],
  'wrong-variable-value': [undefined, /^Variable .*(invalid value(?!.*to be provided)|must not be null)/],
};

export const VIOLATIONS = Object.keys(REASONS) as Violation[];

/** True if the request is refused once, and for the reason that it states. */
export function isRefusedAsStated(schema: GraphQLSchema, request: InvalidRequest): boolean {
  const [rule, wording] = REASONS[request.violation];
  const [only, ...others] = complaints(schema, request);
  if (only === undefined || others.length > 0 || !wording.test(only)) return false;
  return graphql.validate(schema, graphql.parse(request.query), rule && [rule]).length === (rule ? 1 : 0);
}
