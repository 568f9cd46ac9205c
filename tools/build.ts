// Builds dist/. The code is bundled because Node takes several times longer to load many small modules than a few.
import { execFileSync } from 'node:child_process';
import { readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { build } from 'esbuild';
import { entryPoints, manifest, ROOT } from './project.js';

process.chdir(ROOT);
rmSync('dist', { recursive: true, force: true });

const published = [...entryPoints.map(({ file }) => file), ...Object.values(manifest.bin)];
// A file whose name ends in "worker" is started as a process, so it keeps its place.
const workers = readdirSync('src', { recursive: true, encoding: 'utf8' }).filter((file) => file.endsWith('worker.ts'));

await build({
  entryPoints: [
    ...published.map((file) => file.replace(/dist(.*)\.js$/, 'src$1.ts')),
    ...workers.map((file) => join('src', file)),
  ],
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
