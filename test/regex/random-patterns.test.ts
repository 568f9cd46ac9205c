import assert from 'node:assert/strict';
import { store } from '../../src/core/choice.js';
import { firstValid } from '../../src/core/gen.js';
import { Random } from '../../src/core/random.js';
import { Source } from '../../src/core/source.js';
import { safeLength } from '../../src/regex/verify/ambiguity.js';
import { Automaton } from '../../src/regex/solve/automaton.js';
import { Backtracker } from '../../src/regex/verify/backtrack.js';
import { codesOf } from '../../src/regex/characters/char-set.js';
import { fromRegex } from '../../src/regex/index.js';
import { readRequest } from '../../src/regex/request.js';
import { acceptedStrings, engineSearch, refusedStrings } from '../../src/regex/tree/whole-string.js';
import { seeds, shrunk } from '../support.js';
import { acceptor, allStrings, checker, keepsTo, randomPattern, SMALL_ALPHABET, v } from './support.js';

const TEXTS = allStrings(SMALL_ALPHABET, 4);

function randomOptions(random) {
  const minLength = random.chance(0.25) ? random.integer(1, 4) : undefined;
  return {
    fullMatch: random.chance(0.4),
    alphabet: random.pick([undefined, undefined, SMALL_ALPHABET, 'ab']),
    minLength,
    maxLength: random.chance(0.25) ? (minLength ?? 0) + random.integer(0, 3) : undefined,
  };
}

function reads(automaton, text) {
  let states = [automaton.start];
  for (const code of codesOf(text, automaton.unicode)) {
    states = [...new Set(states.flatMap((state) => automaton.advance(state, code)))];
  }
  return states.some((state) => automaton.mayEnd(state));
}

describe('regex: against RegExp, on random patterns', () => {
  // The guard would hide a solver that accepts too much, so the solver is checked on its own.
  it('has an automaton and a backtracker that accept the same strings', () => {
    for (const seed of seeds(500)) {
      const random = new Random(seed);
      const [regexp, options] = [randomPattern(random), { fullMatch: random.chance(0.4) }];
      const request = readRequest('test', regexp, options);
      const [accepted, refused] = [acceptedStrings, refusedStrings].map((of) => new Automaton(of(request), request));
      for (const text of seeds(25).map(() => random.pick(TEXTS))) {
        const [expected, message] = [acceptor(regexp, options)(text), `${regexp} on ${JSON.stringify(text)}`];
        const captures = new Backtracker(text, request.unicode, 1e6).match(engineSearch(request), 0);
        assert.equal(captures !== undefined, expected, message);
        if (!request.exact) continue;
        assert.equal(reads(refused, text), !expected, message);
        // The copy that a backreference makes is the writer's job: the automaton checks only its characters' classes.
        if (expected || !request.tree.reads) assert.equal(reads(accepted, text), expected, message);
      }
    }
  });

  it('generates for each that has a witness, and only matches, while shrinking too', async () => {
    let witnessed = 0;
    for (const seed of seeds(250)) {
      const random = new Random(seed, 1);
      const [regexp, options] = [randomPattern(random), randomOptions(random)];
      const accepts = acceptor(regexp, options);
      if (!TEXTS.some((text) => keepsTo(text, options) && accepts(text))) continue;
      witnessed++;
      const [arbitrary, twin] = [fromRegex(regexp, options), fromRegex(regexp, options)];
      const cases = seeds(6).map((index) => firstValid(arbitrary, (attempt) => new Random(index, attempt)));
      // The twin meets the cases in another order, so its caches differ.
      for (const [i, { value, record }] of [...cases.entries()].reverse()) {
        checker(regexp, options)(value);
        assert.equal(Source.replay(twin, store(record)).value, value, `${regexp} replays`);
        assert.equal(firstValid(twin, (attempt) => new Random(i + 1, attempt)).value, value, `${regexp} repeats`);
      }
      await shrunk(arbitrary, () => true, { seen: checker(regexp, options) });
    }
    assert.ok(witnessed > 120, `only ${witnessed} had a witness`);
  });

  it('reads each class as the engine does, under every flag', () => {
    const sources = ['.', '\\w', '\\W', '\\S', '[^\\W\\d]', '[^k]', '[à-ÿ]', 'ß', 'ſ', 'σ', 'İ', '[^\\x00-\\x7f]'];
    const unicode = ['\\p{Lu}', '\\P{Ll}', '[^\\P{Lu}]', '\\u{10400}', '\\p{Cs}', '\\p{Script=Han}'];
    const regexps = ['', 'i', 's'].flatMap((flags) => [
      ...sources.map((source) => new RegExp(source, flags)),
      ...[...sources, ...unicode].map((source) => new RegExp(source, `u${flags}`)),
      ...[...unicode, '[\\p{L}--[a-z]]', '[\\w&&[^a-f]]', '[^[^k]]'].map((source) => v(source, flags)),
    ]);
    const codes = [...seeds(0x600), 0x1e9e, 0x2028, 0x212a, 0x4e00, 0xd800, 0xfeff, 0xffff, 0x10400, 0x10428, 0x10ffff];
    for (const regexp of regexps) {
      const { tree, unicode } = readRequest('test', regexp, {});
      const differs = (code) => tree.set.has(code) !== regexp.test(String.fromCodePoint(code));
      assert.deepEqual(
        codes.filter((code) => (unicode || code <= 0xffff) && differs(code)),
        [],
        `${regexp}`,
      );
    }
  });

  it('trusts the engine with long strings only if it cannot backtrack much', () => {
    const safe = (regexp) => safeLength(engineSearch(readRequest('test', regexp, {})));
    for (const regexp of [/^(a+)+$/, /^(a|a)*$/, /^(\w+\s?)*$/, /^(\.a*a*)*$/, /(?=(a*)*b)/, /^(a?){30}a{30}$/]) {
      assert.ok(safe(regexp) < 24, `${regexp}: ${safe(regexp)}`);
    }
    for (const regexp of [/^[a-z]+(-[a-z]+)*$/, /^(\w([\w-]{0,61}\w)?\.)+$/, /\w+@/]) {
      assert.ok(safe(regexp) > 1000, `${regexp}: ${safe(regexp)}`);
    }
  });
});
