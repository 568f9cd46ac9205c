import type { Cursor } from './cursor.js';
import { parseAttributes, parseExpression, parseName, parseTemplate, parseUnary } from './parse-expression.js';
import type { Attributes, BlockSyntax, CaseSyntax, StatementSyntax, Syntax, ValueDeclaration } from './tree.js';

const DECLARATION_KEYWORDS = ['var', 'let', 'const', 'override'] as const;

/** Undefined if no declaration of a value comes next. */
export function parseValueDeclaration(cursor: Cursor, attributes: Attributes): ValueDeclaration | undefined {
  const first = cursor.token;
  const kind = DECLARATION_KEYWORDS.find((keyword) => cursor.accept(keyword));
  if (!kind) return undefined;
  const template = parseTemplate(cursor);
  const name = cursor.word();
  const type = cursor.accept(':') ? parseName(cursor) : undefined;
  const value = cursor.accept('=') ? parseExpression(cursor) : undefined;
  return { kind, name, template, type, value, attributes, span: cursor.spanFrom(first) };
}

/** A declaration, assignment or call, as the head of a `for` may hold. */
function parseSimple(cursor: Cursor): StatementSyntax {
  const first = cursor.token;
  const declaration = parseValueDeclaration(cursor, new Map());
  if (declaration) return declaration;
  if (cursor.accept('_')) {
    cursor.expect('=');
    return { kind: 'evaluate', value: parseExpression(cursor), span: cursor.spanFrom(first) };
  }
  const target = parseUnary(cursor);
  if (target.kind === 'call') return { kind: 'evaluate', value: target, span: target.span };
  const sign = cursor.take();
  const isStep = sign.text === '++' || sign.text === '--';
  const value: Syntax = isStep ? { kind: 'literal', text: '1', span: sign } : parseExpression(cursor);
  const operator = sign.text.slice(0, -1) || undefined;
  return { kind: 'assign', target, operator, value, span: cursor.spanFrom(first) };
}

function parseIf(cursor: Cursor): StatementSyntax {
  const first = cursor.take();
  const condition = parseExpression(cursor);
  const span = cursor.spanFrom(first);
  const accept = parseBlock(cursor);
  if (!cursor.accept('else')) return { kind: 'if', condition, accept, reject: [], span };
  const reject = cursor.sees('if') ? [cursor.nesting.within(span, () => parseIf(cursor))] : parseBlock(cursor);
  return { kind: 'if', condition, accept, reject, span };
}

function parseCase(cursor: Cursor): CaseSyntax {
  const values: Syntax[] = [];
  let isDefault = false;
  cursor.accept('case');
  while (![':', '{', '@'].includes(cursor.token.text)) {
    if (cursor.accept('default')) isDefault = true;
    else values.push(parseExpression(cursor));
    cursor.accept(',');
  }
  cursor.accept(':');
  return { values, isDefault, body: parseBlock(cursor) };
}

function openBlock(cursor: Cursor): void {
  parseAttributes(cursor);
  cursor.expect('{');
}

function parseSwitch(cursor: Cursor): StatementSyntax {
  const first = cursor.take();
  const selector = parseExpression(cursor);
  const span = cursor.spanFrom(first);
  const cases: CaseSyntax[] = [];
  openBlock(cursor);
  while (!cursor.accept('}')) cases.push(parseCase(cursor));
  return { kind: 'switch', selector, cases, span };
}

function parseLoop(cursor: Cursor): StatementSyntax {
  const span = cursor.spanFrom(cursor.take());
  openBlock(cursor);
  const body = parseStatementsUntil(cursor, ['}', 'continuing']);
  let continuing: BlockSyntax = [];
  let breakIf: Syntax | undefined;
  if (cursor.accept('continuing')) {
    openBlock(cursor);
    // The only `break` that may stand here is `break if`.
    continuing = parseStatementsUntil(cursor, ['}', 'break']);
    if (cursor.accept('break')) {
      cursor.expect('if');
      breakIf = parseExpression(cursor);
      cursor.expect(';');
    }
    cursor.expect('}');
  }
  cursor.expect('}');
  return { kind: 'loop', body, continuing, breakIf, span };
}

function parseFor(cursor: Cursor): StatementSyntax {
  const first = cursor.take();
  cursor.expect('(');
  const start = cursor.sees(';') ? [] : [parseSimple(cursor)];
  cursor.expect(';');
  const condition = cursor.sees(';') ? undefined : parseExpression(cursor);
  cursor.expect(';');
  const continuing = cursor.sees(')') ? [] : [parseSimple(cursor)];
  cursor.expect(')');
  const span = cursor.spanFrom(first);
  // In a block of its own, the body's names do not hide those of the head from the update.
  const body: BlockSyntax = [{ kind: 'block', body: parseBlock(cursor), span }];
  return { kind: 'block', body: [...start, { kind: 'loop', condition, body, continuing, span }], span };
}

function parseWhile(cursor: Cursor): StatementSyntax {
  const first = cursor.take();
  const condition = parseExpression(cursor);
  const span = cursor.spanFrom(first);
  return { kind: 'loop', condition, body: parseBlock(cursor), continuing: [], span };
}

const COMPOUND_STATEMENTS = new Map<string, (cursor: Cursor) => StatementSyntax>([
  ['if', parseIf],
  ['switch', parseSwitch],
  ['loop', parseLoop],
  ['for', parseFor],
  ['while', parseWhile],
  ['{', (cursor) => ({ kind: 'block', span: cursor.token, body: parseBlock(cursor) })],
]);

/** Skips a `const_assert`, which Dawn has checked, or an empty statement. False if neither comes next. */
export function skipInert(cursor: Cursor): boolean {
  if (cursor.accept('const_assert')) parseExpression(cursor);
  return cursor.accept(';');
}

function parseJump(cursor: Cursor): StatementSyntax | undefined {
  const first = cursor.token;
  const kind = (['break', 'continue', 'discard'] as const).find((keyword) => cursor.accept(keyword));
  if (kind) return { kind, span: cursor.spanFrom(first) };
  if (!cursor.accept('return')) return undefined;
  const value = cursor.sees(';') ? undefined : parseExpression(cursor);
  return { kind: 'return', value, span: cursor.spanFrom(first) };
}

function parseStatement(cursor: Cursor): StatementSyntax {
  parseAttributes(cursor);
  const parseCompound = COMPOUND_STATEMENTS.get(cursor.token.text);
  if (parseCompound) return cursor.nesting.within(cursor.token, () => parseCompound(cursor));
  const statement = parseJump(cursor) ?? parseSimple(cursor);
  cursor.expect(';');
  return statement;
}

function parseStatementsUntil(cursor: Cursor, ends: readonly string[]): BlockSyntax {
  const statements: StatementSyntax[] = [];
  while (!ends.includes(cursor.token.text)) if (!skipInert(cursor)) statements.push(parseStatement(cursor));
  return statements;
}

export function parseBlock(cursor: Cursor): BlockSyntax {
  openBlock(cursor);
  const body = parseStatementsUntil(cursor, ['}']);
  cursor.expect('}');
  return body;
}
