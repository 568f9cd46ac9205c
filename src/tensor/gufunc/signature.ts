// Parses NumPy's gufunc signatures, such as `(m,n),(n,p)->(m,p)`.
import { show } from '../../core/options.js';
import { MAX_RANK } from '../shape.js';

/** One core dimension of an argument. A constant one has its size, and its digits for a name. */
export interface Dimension {
  readonly name: string;
  readonly size?: number;
  readonly optional: boolean;
}

export interface Signature {
  readonly inputs: readonly (readonly Dimension[])[];
  readonly outputs: readonly (readonly Dimension[])[];
  /** The dimensions that are not constants, in order of first use. */
  readonly names: readonly string[];
}

const NAME = /[\p{ID_Start}_]\p{ID_Continue}*|\d+/uy;

/** Reads NumPy's grammar for the signatures of generalized ufuncs. */
export function parseSignature(where: string, text: unknown): Signature {
  if (typeof text !== 'string') {
    throw new TypeError(`${where}: the signature must be a string like '(m,n),(n)->(m)', but got ${show(text)}.`);
  }
  let at = 0;
  const seen = new Map<string, Dimension>();

  const fail = (problem: string, place = at): never => {
    const from = Math.max(0, place - 40);
    const line = text.slice(from, place + 40).replace(/[\s\p{Cc}]/gu, ' ');
    throw new SyntaxError(
      `${where}: malformed signature at position ${place}: ${problem}.\n  ${line}\n  ${' '.repeat(place - from)}^\n` +
        "Write it like '(m,n),(n,p?)->(m,p?)', with () for a scalar.",
    );
  };
  const skipSpaces = () => {
    while (/\s/.test(text[at] ?? '')) at++;
  };
  const take = (token: string) => {
    skipSpaces();
    const found = text.startsWith(token, at);
    if (found) at += token.length;
    return found;
  };
  const expected = (what: string) =>
    fail(`expected ${what}, but ${at < text.length ? `found ${show(text[at])}` : 'it ends'}`);
  const list = <T>(item: () => T): T[] => {
    const items = [item()];
    while (take(',')) items.push(item());
    return items;
  };

  const dimension = (): Dimension => {
    skipSpaces();
    const start = (NAME.lastIndex = at);
    const word = NAME.exec(text)?.[0] ?? expected("a dimension's name or size");
    at += word.length;
    const size = /^\d/.test(word) ? Number(word) : undefined;
    if (size === 0 || (size && !Number.isSafeInteger(size))) fail(`a constant size is from 1 to 2^53 - 1`, start);
    const found = { name: size ? String(size) : word, size, optional: take('?') };
    if (seen.get(found.name)?.optional === !found.optional) fail(`${word} must have ? everywhere or nowhere`, start);
    seen.set(found.name, found);
    return found;
  };
  const argument = (): Dimension[] => {
    if (!take('(')) expected("'('");
    if (take(')')) return [];
    const dimensions = list(dimension);
    if (dimensions.length > MAX_RANK) fail(`an argument has at most ${MAX_RANK} dimensions`);
    return take(')') ? dimensions : expected("',' or ')'");
  };

  const inputs = list(argument);
  if (!take('->')) expected("',' or '->'");
  const outputs = list(argument);
  skipSpaces();
  if (at < text.length) expected("',' or the end");
  return { inputs, outputs, names: [...seen.values()].filter(({ size }) => !size).map(({ name }) => name) };
}

/** One `T` for each input of a literal signature, so that destructuring needs no casts. */
export type PerInput<S extends string, T> = S extends `${infer Inputs}->${string}` ? PerArgument<Inputs, T> : T[];

type PerArgument<S extends string, T> = S extends `${string})${infer Rest}` ? [T, ...PerArgument<Rest, T>] : [];
