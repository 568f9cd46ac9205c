const COMMENT_START = /\/[/*]/g;
const LINE_BREAK = /[\n-\r\x85\u2028\u2029]|$/g;

function find(pattern: RegExp, text: string, from: number): RegExpExecArray | null {
  pattern.lastIndex = from;
  return pattern.exec(text);
}

/** Where the comment that starts at a position ends. Block comments nest. */
function endOfComment(code: string, start: number): number {
  if (code[start + 1] === '/') return find(LINE_BREAK, code, start)?.index ?? code.length;
  let at = start + 2;
  for (let depth = 1; depth > 0;) {
    const mark = find(/\/\*|\*\//g, code, at);
    if (!mark) return code.length;
    depth += mark[0] === '/*' ? 1 : -1;
    at = mark.index + 2;
  }
  return at;
}

/** WGSL with spaces in place of its comments, so that all else keeps its line and position. */
export function withoutComments(code: string): string {
  let text = '';
  for (let mark; (mark = find(COMMENT_START, code, text.length));) {
    const comment = code.slice(mark.index, endOfComment(code, mark.index));
    text += code.slice(text.length, mark.index) + comment.replace(/[^\n]/g, ' ');
  }
  return text + code.slice(text.length);
}

/** Which of WGSL's least accurate functions a shader calls. */
export function looseFunctionsIn(code: string): { trigonometry: boolean; power: boolean } {
  const text = withoutComments(code);
  return { trigonometry: /\b(sin|cos|tan|a(sin|cos|tan)h?|atan2)\s*\(/.test(text), power: /\bpow\s*\(/.test(text) };
}
