// GraphQL requests from a schema. The stages have a folder each:
//
//   schema/    turns any form of schema into a valid `GraphQLSchema`. platforms/ has what Federation and AppSync add.
//   plan/      works out, once, what can be selected and how likely each choice is.
//   draw/      draws one valid request from the plan. invalid/ draws one with a single fault.
//   coverage/  counts the fields that requests reach.
//
// scalars/ has the values of scalars, and syntax/ the nodes of a request and their printing.
export { type CoverageReport, type FieldCoverage, fieldCoverage } from './coverage/coverage.js';
export type { GraphQLRequest } from './draw/draw-request.js';
export {
  type InvalidRequest,
  type InvalidRequestOptions,
  invalidRequests,
  type Violation,
} from './invalid/invalid-requests.js';
export type { SchemaInput } from './schema/load-schema.js';
export { nodes } from './syntax/nodes.js';
export type { OperationOptions, RequestOptions } from './plan/options.js';
export { fromSchema, mutations, queries, requests, subscriptions } from './requests.js';
export { scalars } from './scalars/scalars.js';
