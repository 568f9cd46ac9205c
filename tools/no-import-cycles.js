// An ESLint rule: no file may import itself, directly or through others. Imports of types count too, since a reader
// has to follow them as well.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import ts from 'typescript';

const imports = new Map();

const resolveImport = (from, specifier) => resolve(dirname(from), specifier.replace(/\.js$/, '.ts'));

function importsOf(file) {
  if (!imports.has(file)) {
    const { importedFiles } = ts.preProcessFile(existsSync(file) ? readFileSync(file, 'utf8') : '');
    const local = importedFiles.map(({ fileName }) => fileName).filter((name) => name.startsWith('.'));
    imports.set(
      file,
      local.map((name) => resolveImport(file, name)),
    );
  }
  return imports.get(file);
}

/** The files on a way from one file to another, or undefined if there is none. */
function pathBetween(from, to, seen) {
  if (from === to) return [to];
  if (seen.has(from)) return undefined;
  seen.add(from);
  for (const next of importsOf(from)) {
    const rest = pathBetween(next, to, seen);
    if (rest) return [from, ...rest];
  }
  return undefined;
}

export default {
  create(context) {
    const seen = new Set();
    const check = ({ source }) => {
      if (!source?.value?.startsWith('.')) return;
      const cycle = pathBetween(resolveImport(context.filename, source.value), context.filename, seen);
      const names = cycle?.map((file) => relative(context.cwd, file));
      if (names) context.report({ node: source, message: `This import leads back here: ${names.join(' → ')}.` });
    };
    return { ImportDeclaration: check, ExportNamedDeclaration: check, ExportAllDeclaration: check };
  },
};
