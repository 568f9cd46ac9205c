import { withoutComments } from '../../backend/webgpu/wgsl-text.js';

export interface Token {
  readonly text: string;
  /** Its position in the shader. */
  readonly at: number;
}

/** One declaration at the top level of a shader. */
export interface Declaration {
  /** `fn`, `var`, `struct`, `const`, `override` or `alias`. */
  readonly keyword: string;
  readonly name: string;
  /** From its first attribute to its end. */
  readonly tokens: readonly Token[];
  /** The same, as text without comments. */
  readonly text: string;
  /** The names that it takes from outside itself. */
  readonly uses: ReadonlySet<string>;
}

const TOKEN = /[\p{XID_Start}_]\p{XID_Continue}*|\d[\w.]*|&&|\S/gu;
const NAME = /^[\p{XID_Start}_]/u;
const KEYWORDS = ['fn', 'var', 'struct', 'const', 'override', 'alias'];
const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '{': '}', '[': ']', '<': '>' };

/** The index of the token that closes the bracket at `open`. */
export function closerOf(tokens: readonly Token[], open: number): number {
  const opener = tokens[open]!.text;
  for (let i = open, depth = 0; i < tokens.length; i++) {
    if (tokens[i]!.text === opener) depth++;
    else if (tokens[i]!.text === CLOSERS[opener] && --depth === 0) return i;
  }
  return tokens.length - 1;
}

/** The comma-separated items in the parentheses that open at `open`. */
export function itemsAt(tokens: readonly Token[], open: number): Token[][] {
  const items: Token[][] = [[]];
  for (let i = open + 1, close = closerOf(tokens, open); i < close; i++) {
    const end = tokens[i]!.text === '(' ? closerOf(tokens, i) : i;
    if (tokens[i]!.text === ',') items.push([]);
    else items.at(-1)!.push(...tokens.slice(i, end + 1));
    i = end;
  }
  return items.filter((item) => item.length > 0);
}

/** The stretch of a shader that some tokens cover. */
export function textOf(code: string, tokens: readonly Token[]): string {
  return code.slice(tokens[0]!.at, tokens.at(-1)!.at + tokens.at(-1)!.text.length);
}

/** The index of the name that the keyword at `at` declares, past any address space. */
function nameAfter(tokens: readonly Token[], at: number): number {
  return (tokens[at + 1]?.text === '<' ? closerOf(tokens, at + 1) : at) + 1;
}

/** The names that are not members, attributes or locals. A binding that a local hides is not in the pipeline's layout. */
function freeNames(tokens: readonly Token[]): Set<string> {
  const free = new Set<string>();
  const locals: { name: string; from: number; to: number }[] = [];
  const blockEnds = [tokens.length];
  const next = (text: string, from: number) => tokens.findIndex((token, i) => i >= from && token.text === text);
  const body = next('{', 0);
  for (const [i, { text }] of tokens.entries()) {
    while (i > blockEnds.at(-1)!) blockEnds.pop();
    const [before, after] = [tokens[i - 1]?.text, tokens[i + 1]?.text];
    if (text === '{' || text === 'for') blockEnds.push(closerOf(tokens, next('{', i)));
    else if (text === 'let' || text === 'var' || text === 'const')
      locals.push({ name: tokens[nameAfter(tokens, i)]!.text, from: next(';', i), to: blockEnds.at(-1)! });
    else if (after === ':' && i < body) locals.push({ name: text, from: body, to: tokens.length });
    else if (NAME.test(text) && before !== '.' && before !== '@' && after !== ':') {
      const hidden = locals.some(({ name, from, to }) => name === text && i > from && i <= to);
      const declared = ['let', 'var', 'const', 'fn'].includes(before ?? '') || (before === '>' && after === '=');
      if (!hidden && !declared) free.add(text);
    }
  }
  return free;
}

/** The tokens of WGSL that has no comments. */
export function tokensOf(plain: string): Token[] {
  return Array.from(plain.matchAll(TOKEN), (match) => ({ text: match[0], at: match.index }));
}

/** Splits a shader that is known to compile. Directives and assertions are left out. */
export function declarationsOf(code: string): Map<string, Declaration> {
  const plain = withoutComments(code);
  const all = tokensOf(plain);
  const declarations = new Map<string, Declaration>();
  for (let start = 0, i = 0; i < all.length; i++) {
    if (all[i]!.text === '{') i = closerOf(all, i);
    else if (all[i]!.text !== ';') continue;
    const tokens = all.slice(start, (start = i + 1));
    const at = tokens.findIndex(({ text }) => KEYWORDS.includes(text));
    if (at < 0) continue;
    const name = tokens[nameAfter(tokens, at)]!.text;
    const [keyword, text] = [tokens[at]!.text, textOf(plain, tokens)];
    declarations.set(name, { keyword, name, tokens, text, uses: freeNames(tokens) });
  }
  return declarations;
}

/** The named declarations and all that they use, each after those that it uses. */
export function reachable(declarations: ReadonlyMap<string, Declaration>, names: Iterable<string>): Declaration[] {
  const seen = new Set<string>();
  const visit = (name: string): Declaration[] => {
    const declaration = declarations.get(name);
    if (!declaration || seen.has(name)) return [];
    seen.add(name);
    return [...[...declaration.uses].flatMap(visit), declaration];
  };
  return [...names].flatMap(visit);
}

/** The arguments of one of a declaration's attributes, or undefined if it has none of that name. */
export function attributeOf({ tokens }: Pick<Declaration, 'tokens'>, name: string): Token[][] | undefined {
  const at = tokens.findIndex(({ text }, i) => text === name && tokens[i - 1]?.text === '@');
  if (at < 0) return undefined;
  return tokens[at + 1]?.text === '(' ? itemsAt(tokens, at + 1) : [];
}
