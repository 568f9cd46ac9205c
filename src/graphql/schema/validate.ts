// Builds a schema from SDL and checks it, with errors that show the line and the column.
import { createRequire } from 'node:module';
import { buildASTSchema, type DocumentNode, type GraphQLError, type GraphQLSchema, validateSchema } from 'graphql';

const MAX_ERRORS_SHOWN = 5;

/** A rule that is new in graphql 17 and has no bearing on requests. Live schemas break it, GitHub's among them. */
const HARMLESS = /is not deprecated, so implementation field .* must not be deprecated/;

/** The error for a schema that breaks graphql's rules. */
export function invalidSchema(errors: readonly GraphQLError[]): Error {
  // graphql's own rendering has the line, the column and an excerpt.
  const shown = errors
    .slice(0, MAX_ERRORS_SHOWN)
    .map((error) => error.toString().replaceAll('GraphQL request:', 'schema:'));
  if (errors.length > shown.length) shown.push(`There are ${errors.length - shown.length} more errors.`);
  return new Error(`the schema is not valid. ${shown.join('\n\n')}`, { cause: errors[0] });
}

/**
 * `buildASTSchema` keeps only the messages of its checks, and loses their places. The function that has them is not
 * public, so it is loaded only to explain a failure, and may be missing.
 */
function locatedErrors(document: DocumentNode): readonly GraphQLError[] {
  try {
    const internal = createRequire(import.meta.url)('graphql/validation/validate') as {
      validateSDL(document: DocumentNode): readonly GraphQLError[];
    };
    return internal.validateSDL(document);
  } catch {
    return [];
  }
}

/** The schema itself, if it is valid. */
export function checked(schema: GraphQLSchema): GraphQLSchema {
  const errors = validateSchema(schema).filter(({ message }) => !HARMLESS.test(message));
  if (errors.length > 0) throw invalidSchema(errors);
  if (schema.getQueryType() ?? schema.getMutationType() ?? schema.getSubscriptionType()) return schema;
  throw new Error('the schema has no root type. Give it a type Query.');
}

export function buildChecked(document: DocumentNode): GraphQLSchema {
  let schema: GraphQLSchema;
  try {
    schema = buildASTSchema(document);
  } catch (error) {
    const errors = locatedErrors(document);
    throw errors.length > 0 ? invalidSchema(errors) : error;
  }
  return checked(schema);
}
