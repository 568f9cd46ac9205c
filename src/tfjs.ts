import { prepareForCuda } from './backend/tfjs/native.js';

export { tfjs } from './backend/tfjs/backend.js';
export { gradCheck, type GradCheckOptions } from './gradient/grad-check.js';
export type { ExpectedTensor, Operation } from './audit/operation.js';
export type { AuditOptions } from './audit/options.js';
export { auditSuite } from './audit/suite.js';

prepareForCuda();
