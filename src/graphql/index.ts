export { type CoverageReport, type FieldCoverage, fieldCoverage } from './coverage.js';
export type { GraphQLRequest } from './draw-request.js';
export {
  type InvalidRequest,
  type InvalidRequestOptions,
  invalidRequests,
  type Violation,
} from './invalid-requests.js';
export type { SchemaInput } from './load-schema.js';
export { nodes } from './nodes.js';
export type { OperationOptions, RequestOptions } from './options.js';
export { fromSchema, mutations, queries, requests, subscriptions } from './requests.js';
export { scalars } from './scalars.js';
