import { execute, type GraphQLSchema, isAbstractType, isCompositeType, getNamedType } from 'graphql';
import { getNullableType, isListType, parse, visit } from 'graphql';
import type { GraphQLFieldResolver, GraphQLOutputType } from 'graphql';
import type { GraphQLRequest } from '../../src/graphql/index.js';

export const asRequest = (request: string | GraphQLRequest): GraphQLRequest =>
  typeof request === 'string' ? { query: request, variables: {}, operationName: undefined } : request;

/** The name of each field in a request's text, in order. */
export function fieldNames(request: string | GraphQLRequest): string[] {
  const names: string[] = [];
  visit(parse(asRequest(request).query), { Field: ({ name }) => void names.push(name.value) });
  return names;
}

export interface Call {
  /** `Type.field`. */
  readonly field: string;
  readonly args: Record<string, unknown>;
  readonly depth: number;
}

/** Executes a request with a resolver that answers every field, and gives the calls that it got. */
export function resolverCalls(schema: GraphQLSchema, request: string | GraphQLRequest): Call[] {
  const { query, variables, operationName } = asRequest(request);
  const calls: Call[] = [];
  const answer = (wrapped: GraphQLOutputType, depth: number): unknown => {
    const type = getNullableType(wrapped);
    if (isListType(type)) return [answer(type.ofType, depth)];
    const named = getNamedType(type);
    if (!isCompositeType(named)) return 'getValues' in named ? named.getValues()[0]!.value : 1;
    return { depth, __typename: isAbstractType(named) ? schema.getPossibleTypes(named)[0]?.name : named.name };
  };
  const fieldResolver: GraphQLFieldResolver<{ depth: number }, unknown, Call['args']> = (parent, args, _, info) => {
    calls.push({ field: `${info.parentType.name}.${info.fieldName}`, args, depth: parent.depth + 1 });
    return answer(info.returnType, parent.depth + 1);
  };
  const document = parse(query);
  void execute({ schema, document, variableValues: variables, operationName, rootValue: { depth: 0 }, fieldResolver });
  return calls;
}
