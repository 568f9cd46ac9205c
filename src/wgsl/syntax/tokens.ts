// Splits WGSL into tokens, and tells the brackets of a template list from less-than and greater-than.
import { NotSimulated, type ShaderSource, type Span } from '../source.js';

export interface Token extends Span {
  readonly kind: 'word' | 'number' | 'symbol' | 'end';
  readonly text: string;
}

/** The texts given to the `<` and `>` of a template list. */
export const OPEN_TEMPLATE = '<template';
export const CLOSE_TEMPLATE = 'template>';

const BLANK = /(?:[\s\x85\u200e\u200f]|\/\/[^\n-\r\x85\u2028\u2029]*)/y;
const HEX_NUMBER = String.raw`0[xX][\da-fA-F]*(?:\.[\da-fA-F]*)?(?:[pP][+-]?\d+[fh]?|[iu])?`;
const DECIMAL_NUMBER = String.raw`(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?[iufh]?`;
const PATTERNS = [
  ['word', /[_\p{XID_Start}]\p{XID_Continue}*/uy],
  ['number', new RegExp(`${HEX_NUMBER}|${DECIMAL_NUMBER}`, 'y')],
  ['symbol', /<<=|>>=|&&|\|\||->|<<|>>|\+\+|--|[-+*/%&|^<>=!]=?|[~@.,:;()[\]{}]/y],
] as const;

function matchAt(pattern: RegExp, code: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(code)?.[0];
}

/** Block comments nest. */
function endOfBlockComment(code: string, start: number): number {
  const marks = /\/\*|\*\//g;
  marks.lastIndex = start + 2;
  for (let depth = 1; depth > 0;) {
    const mark = marks.exec(code);
    if (!mark) return code.length;
    depth += mark[0] === '/*' ? 1 : -1;
  }
  return marks.lastIndex;
}

function skipBlanks(code: string, start: number): number {
  for (let at = start; ;) {
    const next = code.startsWith('/*', at) ? endOfBlockComment(code, at) : at + (matchAt(BLANK, code, at)?.length ?? 0);
    if (next === at) return at;
    at = next;
  }
}

function tokenAt(source: ShaderSource, start: number): Token {
  for (const [kind, pattern] of PATTERNS) {
    const text = matchAt(pattern, source.code, start);
    if (text) return { kind, text, start, end: start + text.length };
  }
  throw NotSimulated.at(source, { start, end: start + 1 }, 'This character');
}

/** No template list can reach past one of these. */
const ENDS_TEMPLATES = /^(?:[;{:]|(?:[-+*/%&|^]|<<|>>)?=)$/;

/**
 * A `<` after a word opens a template list if a `>` follows within the same brackets, before anything that cannot be
 * part of one. Each `<` waits in `pending` until that is known.
 */
export function tokenize(source: ShaderSource): Token[] {
  const { code } = source;
  const tokens: Token[] = [];
  const pending: { token: Token; position: number; depth: number }[] = [];
  let depth = 0;
  const dropPendingAtThisDepth = () => {
    while (pending.at(-1)?.depth === depth) pending.pop();
  };

  for (let at = skipBlanks(code, 0); at < code.length;) {
    let token = tokenAt(source, at);
    const { text } = token;
    const opener = pending.at(-1);
    if (text.startsWith('>') && opener?.depth === depth) {
      pending.pop();
      tokens[opener.position] = { ...opener.token, text: OPEN_TEMPLATE };
      // It takes one character, even of `>>` or `>=`.
      token = { ...token, text: CLOSE_TEMPLATE, end: at + 1 };
    } else if (text === '<' && tokens.at(-1)?.kind === 'word') pending.push({ token, position: tokens.length, depth });
    else if (text === '(' || text === '[') depth++;
    else if (text === ')' || text === ']') {
      dropPendingAtThisDepth();
      depth = Math.max(0, depth - 1);
    } else if (text === '&&' || text === '||') dropPendingAtThisDepth();
    else if (ENDS_TEMPLATES.test(text)) pending.length = depth = 0;
    tokens.push(token);
    at = skipBlanks(code, token.end);
  }
  return tokens;
}
