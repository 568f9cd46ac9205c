// Keeps what ts-node makes of each file. Tests start many processes, and each would spend seconds compiling src/ again.
import { createHash, randomUUID } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';

const root = new URL('../', import.meta.url);
const folder = new URL('node_modules/.cache/tensorcheck/', root);

/** All else that the output depends on: the compiler's settings and its version. */
const settings = ['tsconfig.json', 'package-lock.json'].map((file) => readFileSync(new URL(file, root)));
const base = createHash('sha256').update(Buffer.concat(settings));

function keep(file, source) {
  try {
    mkdirSync(folder, { recursive: true });
    // Renamed into place, so that another process never reads half of it.
    const draft = new URL(`${file}.${randomUUID()}`);
    writeFileSync(draft, source);
    renameSync(draft, file);
  } catch {
    // Where node_modules cannot be written, tests are only slower.
  }
}

export async function load(url, context, next) {
  if (!url.startsWith(`${root}src/`) || !url.endsWith('.ts')) return next(url, context);
  const key = base
    .copy()
    .update(url)
    .update(readFileSync(new URL(url)))
    .digest('hex');
  const file = new URL(`${key}.js`, folder);
  if (existsSync(file)) return { format: 'module', source: readFileSync(file), shortCircuit: true };
  const compiled = await next(url, context);
  keep(file, compiled.source);
  return compiled;
}
