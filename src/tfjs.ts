export { tfjs } from './backend/tfjs/backend.js';
