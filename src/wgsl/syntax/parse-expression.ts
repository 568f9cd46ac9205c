import type { Cursor } from './cursor.js';
import { CLOSE_TEMPLATE, OPEN_TEMPLATE } from './tokens.js';
import type { Attributes, Name, Syntax } from './tree.js';

/** Loosest first. WGSL refuses to mix some of these without parentheses, so C's order reads all that is valid. */
const LEVELS = ['||', '&&', '|', '^', '&', '== != < <= > >=', '<< >>', '+ -', '* / %'];
const PRECEDENCE = new Map(LEVELS.flatMap((level, i) => level.split(' ').map((operator) => [operator, i] as const)));
const UNARY_OPERATORS = ['-', '!', '~', '*', '&'];

export function parseTemplate(cursor: Cursor): Syntax[] {
  return cursor.accept(OPEN_TEMPLATE) ? cursor.list(CLOSE_TEMPLATE, () => parseExpression(cursor)) : [];
}

export function parseName(cursor: Cursor): Name {
  const first = cursor.token;
  return { kind: 'name', name: cursor.word(), template: parseTemplate(cursor), span: cursor.spanFrom(first) };
}

function parsePrimary(cursor: Cursor): Syntax {
  const first = cursor.token;
  if (first.kind === 'number' || first.text === 'true' || first.text === 'false')
    return { kind: 'literal', text: cursor.take().text, span: cursor.spanFrom(first) };
  if (cursor.accept('(')) {
    const inner = parseExpression(cursor);
    cursor.expect(')');
    return { ...inner, span: cursor.spanFrom(first) };
  }
  const callee = parseName(cursor);
  if (!cursor.accept('(')) return callee;
  const args = cursor.list(')', () => parseExpression(cursor));
  return { kind: 'call', callee, args, span: cursor.spanFrom(first) };
}

function parsePostfix(cursor: Cursor): Syntax {
  let base = parsePrimary(cursor);
  for (;;) {
    if (cursor.accept('.')) base = { kind: 'member', base, name: cursor.word(), span: cursor.spanFrom(base.span) };
    else if (cursor.accept('[')) {
      const index = parseExpression(cursor);
      cursor.expect(']');
      base = { kind: 'index', base, index, span: cursor.spanFrom(base.span) };
    } else return base;
  }
}

/** An expression with no binary operator outside brackets, such as the left side of an assignment. */
export function parseUnary(cursor: Cursor): Syntax {
  return cursor.nesting.within(cursor.token, () => {
    if (cursor.sees('--')) cursor.splitToken();
    if (!UNARY_OPERATORS.includes(cursor.token.text)) return parsePostfix(cursor);
    const first = cursor.take();
    return { kind: 'unary', operator: first.text, operand: parseUnary(cursor), span: cursor.spanFrom(first) };
  });
}

export function parseExpression(cursor: Cursor, loosest = 0): Syntax {
  let left = parseUnary(cursor);
  for (;;) {
    if (cursor.sees('--')) cursor.splitToken();
    const precedence = PRECEDENCE.get(cursor.token.text);
    if (precedence === undefined || precedence < loosest) return left;
    const operator = cursor.take().text;
    const right = parseExpression(cursor, precedence + 1);
    left = { kind: 'binary', operator, left, right, span: cursor.spanFrom(left.span) };
  }
}

export function parseAttributes(cursor: Cursor): Attributes {
  const attributes = new Map<string, Syntax[]>();
  while (cursor.accept('@'))
    attributes.set(cursor.word(), cursor.accept('(') ? cursor.list(')', () => parseExpression(cursor)) : []);
  return attributes;
}
