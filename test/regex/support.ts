import assert from 'node:assert/strict';
import { sample } from '../../src/core/sample.js';
import { fromRegex } from '../../src/regex/index.js';

/** The test that a string must pass, written apart from the generator's own guard. */
export function acceptor(regexp, { fullMatch = false } = {}) {
  const flags = fullMatch && !regexp.sticky ? `${regexp.flags}y` : regexp.flags;
  const source = fullMatch ? `(?:${regexp.source})(?![\\s\\S])` : regexp.source;
  return (text) => new RegExp(source, flags).test(text);
}

export function keepsTo(text, { alphabet, minLength = 0, maxLength = Infinity } = {}) {
  const inAlphabet = alphabet === undefined || [...text].every((character) => [...alphabet].includes(character));
  return inAlphabet && minLength <= text.length && text.length <= maxLength;
}

/** A check that a string matches and keeps to the options. */
export function checker(regexp, options = {}) {
  const accepts = acceptor(regexp, options);
  return (text) =>
    assert.ok(accepts(text) && keepsTo(text, options), `${regexp} ${JSON.stringify(options)}: ${JSON.stringify(text)}`);
}

/** Samples, each of which has been checked. */
export function checkedSamples(regexp, options = {}, count = 100) {
  const texts = sample(fromRegex(regexp, options), { count, seed: 1 });
  texts.forEach(checker(regexp, options));
  return texts;
}

const ATOMS = ['a', 'a', 'b', 'b', 'A', ' ', '\\n', '.', '[ab]', '[^a]', '\\w', '\\W', '\\s', '[^]'];
const EDGES = ['^', '$', '\\b', '\\B'];
const COUNTS = ['*', '+', '?', '*?', '+?', '??', '{2}', '{0,2}', '{1,3}', '{2,}'];
const LOOKS = ['?=', '?!', '?<=', '?<!'];

/** The characters that tell the atoms of random patterns apart. */
export const SMALL_ALPHABET = 'abA \n';

/** A random pattern that is dense in assertions. */
export function randomPattern(random, { references = true, modifiers = false } = {}) {
  let groups = 0;
  const some = (most, make) => Array.from({ length: random.integer(1, most) }, make);
  const alternatives = (depth) => some(random.chance(0.3) ? 3 : 1, () => some(3, () => term(depth)).join('')).join('|');
  const atom = (depth) => {
    if (references && groups > 0 && random.chance(0.25)) return `\\${random.integer(1, groups)}`;
    if (depth === 0 || random.chance(0.6)) return random.pick(ATOMS);
    const opening =
      modifiers && random.chance(0.4) ? random.pick(['?i:', '?-i:', '?m:', '?s-m:']) : random.pick(['', '', '?:']);
    if (opening === '') groups++;
    return `(${opening}${alternatives(depth - 1)})`;
  };
  const term = (depth) => {
    if (random.chance(0.12)) return random.pick(EDGES);
    if (depth > 0 && random.chance(0.22)) return `(${random.pick(LOOKS)}${alternatives(depth - 1)})`;
    return atom(depth) + (random.chance(0.35) ? random.pick(COUNTS) : '');
  };
  const flags = [...'imsy'].filter(() => random.chance(0.2)).join('') + random.pick(['', '', 'u']);
  return new RegExp(alternatives(random.integer(1, 3)), flags);
}

/** Every string of the alphabet up to a length, shortest first. */
export function allStrings(alphabet, maxLength) {
  const texts = [''];
  for (const text of texts) if (text.length < maxLength) texts.push(...[...alphabet].map((last) => text + last));
  return texts;
}

export const PASSWORD = /^(?=.*[a-z])(?=.*[A-Z])(?=.*\d)(?=.*[^\w\s]).{8,64}$/;

/** A pattern with the flag `v`. The compiler would rewrite a literal for the flag `u`. */
export const v = (source, flags = '') => new RegExp(source, `v${flags}`);

export function compiles(source) {
  try {
    return Boolean(new RegExp(source));
  } catch {
    return false;
  }
}
