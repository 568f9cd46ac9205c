import type { ShaderSource } from '../source.js';
import { Cursor } from './cursor.js';
import { parseAttributes, parseName } from './parse-expression.js';
import { parseBlock, parseValueDeclaration, skipInert } from './parse-statement.js';
import type { Attributes, Declaration, Field, FunctionDeclaration, ModuleSyntax } from './tree.js';

function parseField(cursor: Cursor): Field {
  const attributes = parseAttributes(cursor);
  const name = cursor.word();
  cursor.expect(':');
  return { name, attributes, type: parseName(cursor) };
}

function parseFunction(cursor: Cursor, attributes: Attributes): FunctionDeclaration {
  const first = cursor.take();
  const name = cursor.word();
  const span = cursor.spanFrom(first);
  cursor.expect('(');
  const parameters = cursor.list(')', () => parseField(cursor));
  const returns = cursor.accept('->');
  if (returns) parseAttributes(cursor);
  const result = returns ? parseName(cursor) : undefined;
  return { kind: 'fn', name, parameters, result, body: parseBlock(cursor), attributes, span };
}

function parseDeclaration(cursor: Cursor): Declaration {
  const attributes = parseAttributes(cursor);
  const first = cursor.token;
  if (cursor.sees('fn')) return parseFunction(cursor, attributes);
  if (cursor.accept('struct')) {
    const name = cursor.word();
    const span = cursor.spanFrom(first);
    cursor.expect('{');
    return { kind: 'struct', name, members: cursor.list('}', () => parseField(cursor)), span };
  }
  if (cursor.accept('alias')) {
    const name = cursor.word();
    cursor.expect('=');
    return { kind: 'alias', name, type: parseName(cursor), span: cursor.spanFrom(first) };
  }
  const declaration = parseValueDeclaration(cursor, attributes);
  if (!declaration) throw cursor.unexpected();
  return declaration;
}

export function parseModule(source: ShaderSource): ModuleSyntax {
  const cursor = new Cursor(source);
  const enables: string[] = [];
  const declarations = new Map<string, Declaration>();
  while (cursor.token.kind !== 'end') {
    if (cursor.accept('enable')) enables.push(...cursor.list(';', () => cursor.word()));
    else if (cursor.accept('requires') || cursor.accept('diagnostic')) while (!cursor.accept(';')) cursor.take();
    else if (!skipInert(cursor)) {
      const declaration = parseDeclaration(cursor);
      declarations.set(declaration.name, declaration);
    }
  }
  return { enables, declarations };
}
