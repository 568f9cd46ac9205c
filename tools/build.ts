// Builds dist/. The code is bundled because Node takes several times longer to load many small modules than a few.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { entryPoints, manifest, ROOT } from './project.js';

process.chdir(ROOT);
rmSync('dist', { recursive: true, force: true });

const published = [...entryPoints.map(({ file }) => file), ...Object.values(manifest.bin)];
// A file whose name ends in "worker" is started as a process, so it keeps its place.
const workers = readdirSync('src', { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('worker.ts'));

const entries = [
  ...published.map((file) => file.replace(/dist(.*)\.js$/, 'src$1.ts')),
  ...workers.map((file) => join('src', file)),
];

/** esbuild makes a chunk for each set of entries that share code. If all import the main one, that is one chunk. */
const oneMainChunk: Plugin = {
  name: 'one main chunk',
  setup({ onResolve, onLoad }) {
    const starts = new Set(entries.map((file) => resolve(file)));
    onResolve({ filter: /^\./ }, ({ kind, resolveDir, path }) => {
      if (kind === 'dynamic-import') starts.add(resolve(resolveDir, path.replace(/js$/, 'ts')));
      return undefined;
    });
    const main = `import ${JSON.stringify(resolve('src/index.ts'))};`;
    onLoad({ filter: /\.ts$/ }, ({ path }) =>
      starts.has(path) ? { contents: readFileSync(path, 'utf8') + main, loader: 'ts' } : undefined,
    );
  },
};

/** Importing these as ES modules makes Node load every part of them that it would otherwise put off. */
const lazyBuiltins: Plugin = {
  name: 'lazy built-ins',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^node:(fs|module|os|util)$/ }, ({ path }) => ({ path, namespace: 'builtin' }));
    onLoad({ filter: /./, namespace: 'builtin' }, ({ path }) => ({
      contents: `module.exports = process.getBuiltinModule('${path}');`,
    }));
  },
};

/** A static import of a missing package fails before any code of ours runs, with no word on what to install. */
const optionalGraphql: Plugin = {
  name: 'optional graphql',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^graphql$/ }, ({ path }) => ({ path, namespace: 'peer' }));
    onLoad({ filter: /./, namespace: 'peer' }, ({ path }) => ({
      contents: `import { requirePeer } from './src/backend/peers.ts'; module.exports = requirePeer('${path}');`,
      resolveDir: ROOT,
    }));
  },
};

await build({
  entryPoints: entries,
  plugins: [oneMainChunk, lazyBuiltins, optionalGraphql],
  outdir: 'dist',
  outbase: 'src',
  // As deep as src/*/, so that a path relative to a module's own URL means the same in both.
  chunkNames: 'chunks/[hash]',
  bundle: true,
  splitting: true,
  packages: 'external',
  format: 'esm',
  platform: 'node',
  target: 'node20.19',
});

const tsc = createRequire(import.meta.url).resolve('typescript/bin/tsc');
execFileSync(process.execPath, [tsc, '-p', 'tsconfig.build.json'], { stdio: 'inherit' });
