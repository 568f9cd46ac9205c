// Compares the built package's exports, and every type that they mention, with api-snapshot.txt.
// After a change that is meant, and that breaks no program: npm run api -- --update
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { entryPoints, ROOT } from './project.js';

const SNAPSHOT = join(ROOT, 'tools/api-snapshot.txt');
const typesOf = (file: string) => join(ROOT, file.replace(/\.js$/, '.d.ts'));

const program = ts.createProgram(
  entryPoints.map(({ file }) => typesOf(file)),
  { module: ts.ModuleKind.NodeNext, strict: true, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const declarations = new Map<ts.Node, string>();

function collect(symbol: ts.Symbol | undefined): void {
  const target = symbol && symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  for (const declaration of target?.declarations ?? []) {
    const file = declaration.getSourceFile();
    const topLevel = ts.isVariableDeclaration(declaration) || declaration === file || declaration.parent === file;
    if (!topLevel || declarations.has(declaration) || file.fileName.includes('/node_modules/', ROOT.length - 1))
      continue;
    // A union of names is shown by its members, not by the tables that it is derived from.
    const type = ts.isTypeAliasDeclaration(declaration) ? checker.getTypeAtLocation(declaration) : undefined;
    if (type?.isUnion() && type.types.every((member) => member.isStringLiteral())) {
      const members = type.types.map((member) => checker.typeToString(member)).sort();
      declarations.set(declaration, `type ${target!.name} = ${members.join(' | ')};`);
      continue;
    }
    declarations.set(
      declaration,
      printer.printNode(ts.EmitHint.Unspecified, declaration, file).replace(/^(export |declare )+/, ''),
    );
    const visit = (node: ts.Node): void =>
      ts.isIdentifier(node) ? collect(checker.getSymbolAtLocation(node)) : ts.forEachChild(node, visit);
    visit(declaration);
  }
}

const lists = entryPoints.map(({ name, file }) => {
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(typesOf(file))!)!);
  exported.forEach(collect);
  return [`# ${name}`, ...exported.map((symbol) => symbol.name).sort()].join('\n');
});
const current = `${[...lists, '# Declarations', ...[...declarations.values()].sort()].join('\n\n')}\n`;

const saved = existsSync(SNAPSHOT) ? readFileSync(SNAPSHOT, 'utf8').replaceAll('\r\n', '\n') : '';
if (process.argv.includes('--update')) writeFileSync(SNAPSHOT, current);
else if (saved !== current) {
  const missing = (from: string, other: string) => from.split('\n').filter((line) => !other.split('\n').includes(line));
  const changes = [
    ...missing(saved, current).map((line) => `- ${line}`),
    ...missing(current, saved).map((line) => `+ ${line}`),
  ];
  console.error(`The public API changed:\n${changes.join('\n')}\nIf that is meant, run: npm run api -- --update`);
  process.exitCode = 1;
}
