// Lets Node run this repository's TypeScript: `node --import ./tools/register.js file.ts`.
import { createRequire, register } from 'node:module';
import { fileURLToPath } from 'node:url';

process.env.TS_NODE_PROJECT = fileURLToPath(new URL('../tsconfig.json', import.meta.url));
process.setSourceMapsEnabled(true);
register('ts-node/esm', import.meta.url);
register('./resolve-source.js', import.meta.url);
register('./cache-compiled.js', import.meta.url);

// mocha tries require() first, which passes these hooks by: a test with no type syntax would then load dist/.
createRequire(import.meta.url).extensions['.ts'] = (_, file) => {
  throw Object.assign(new Error(`${file} must be imported.`), { code: 'ERR_REQUIRE_ESM' });
};
