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
