export { fromRegex } from './from-regex.js';
export { nearMisses } from './near-misses.js';
export type { RegexOptions } from './request.js';
