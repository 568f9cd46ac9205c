// Finds the optional packages, which the user installs only if a test needs them.
import { createRequire } from 'node:module';
import { join } from 'node:path';

/** Where a package's entry point is, seen from `from` or else from here or the project, if it is installed. */
export function findPackage(name: string, from?: string): string | undefined {
  for (const base of from ? [from] : [import.meta.url, join(process.cwd(), 'index.js')]) {
    try {
      return createRequire(base).resolve(name);
    } catch {
      // Not installed there.
    }
  }
  return undefined;
}

export function notInstalled(name: string): string {
  return `${name} is not installed. Run: npm install --save-dev ${name}`;
}

/** Loads an optional package. The build puts this in place of each static import of `graphql`. */
export function requirePeer(name: string): unknown {
  const entry = findPackage(name);
  if (!entry) throw new Error(`tensorcheck: ${notInstalled(name)}`);
  return createRequire(import.meta.url)(entry);
}
