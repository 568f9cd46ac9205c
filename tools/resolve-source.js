// Suites import the package by its public names. Inside the repository those names mean src/, not a stale dist/.
import { readFileSync } from 'node:fs';

const root = new URL('../', import.meta.url);
const { name, exports } = JSON.parse(readFileSync(new URL('package.json', root), 'utf8'));

export function resolve(specifier, context, next) {
  // ts-node would search for this at length. Within src/, a relative import always means the TypeScript file.
  if (context.parentURL?.startsWith(`${root}src/`) && /^\..*\.js$/.test(specifier))
    return { url: new URL(specifier.replace(/js$/, 'ts'), context.parentURL).href, shortCircuit: true };
  const built = specifier.split('/')[0] === name ? exports[`.${specifier.slice(name.length)}`] : undefined;
  return next(built ? new URL(built.replace(/^\.\/dist\/(.*)\.js$/, 'src/$1.ts'), root).href : specifier, context);
}
