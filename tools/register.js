// Lets Node run this repository's TypeScript: `node --import ./tools/register.js file.ts`.
import { register } from 'node:module';
import { fileURLToPath } from 'node:url';

process.env.TS_NODE_PROJECT = fileURLToPath(new URL('../tsconfig.json', import.meta.url));
process.setSourceMapsEnabled(true);
register('ts-node/esm', import.meta.url);
register('./resolve-source.js', import.meta.url);
