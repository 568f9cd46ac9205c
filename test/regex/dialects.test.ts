// tools/check-dialects.ts holds the dialects to the real engines. These tests need Node alone.
import assert from 'node:assert/strict';
import { sample } from '../../src/core/sample.js';
import { fromRegex, nearMisses } from '../../src/regex/index.js';
import { readPattern } from '../../src/regex/read/pattern.js';
import { warningsOf } from '../warnings.js';

const raw = String.raw;
const drawn = (pattern, options = {}, count = 150) => new Set(sample(fromRegex(pattern, options), { count, seed: 1 }));

describe('regex: dialects', () => {
  const ALL_STRINGS = [
    ['java', '^[a-f&&[^aeiou]]$', [...'bcdf']],
    ['dotnet', '^[a-f-[aeiou]]$', [...'bcdf']],
    ['python', '^[a-c&&[b]]$', [...'abc&['].map((first) => `${first}]`)],
    ['pcre', raw`^\a\e\cA\o{101}\x{42}\Q.*\E$`, ['\x07\x1b\x01AB.*']],
    ['python', raw`(?a)^\s$`, [...' \t\n\v\f\r']],
    ['python', '^a{,2}$', ['', 'a', 'aa']],
    ['dotnet', '^a{,2}$', ['a{,2}']],
    ['python', '(?i)k', ['k', 'K', '\u212a']],
    ['java', '(?i)ké', ['ké', 'Ké']],
    ['java', '(?iu)é', ['é', 'É']],
    ['pcre', '(a(?i)b|c)d', ['abd', 'aBd', 'cd', 'Cd']],
    ['python', '(<)?a(?(1)>|!)', ['<a>', 'a!']],
    ['python', raw`(')?a\1`, ["'a'"]],
    ['python', raw`(?i)(a)\1`, ['aa', 'aA', 'Aa', 'AA']],
    ['dotnet', raw`(?<x>a)(b)\1\2`, ['abba']],
    ['java', '(?>ab|a)b?c', ['abc', 'abbc', 'ac']],
    ['pcre', 'a?+ab', ['aab']],
    ['java', '(?x) [a b] # c', ['a', 'b']],
    ['javascript', raw`\A\e`, ['Ae']],
  ];
  for (const [dialect, pattern, texts] of ALL_STRINGS) {
    it(`gives just the strings of ${pattern} in ${dialect}`, () => {
      assert.deepEqual(drawn(pattern, { dialect, fullMatch: true }), new Set(texts));
    });
  }

  const READINGS = [
    ['python', raw`^\[[^]]+\]$`, ['[z]', '[z]\n'], ['[z]]', '[]']],
    ['python', raw`^\s\Z`, ['\x1c', '\x85'], ['\ufeff', ' \n']],
    ['python', raw`^\w\d\b`, ['é٣'], ['é٣é', '\u03011']],
    ['python', '(?m)^a$', ['b\na\n'], ['b\u2028a', 'a\r']],
    ['pcre', raw`^\N\h\R\z`, ['\r\xa0\r\n'], ['\n \n', 'N\n\n']],
    ['pcre', raw`(*UCP)^\w$`, ['é'], ['-']],
    ['pcre', raw`^\p{Han}[[:^alpha:]]\w$`, ['字é_'], ['字aa', '字1é']],
    ['java', '^a$', ['a\r\n', 'a\x85'], ['a\n\n']],
    ['java', raw`^\p{Alpha}\p{IsAlphabetic}\p{InGreek}$`, ['aéα'], ['ééα']],
    ['dotnet', '^..$', ['😀', '\r\r'], ['a']],
  ];
  for (const [dialect, pattern, matches, misses] of READINGS) {
    it(`reads ${pattern} as ${dialect} does`, () => {
      const { regexp } = readPattern('test', pattern, dialect);
      assert.deepEqual(
        [...matches, ...misses].filter((text) => regexp.test(text)),
        matches,
      );
    });
  }

  it('gives a final newline where $ allows one, and never as a near miss', () => {
    assert.deepEqual(drawn('^a$', { dialect: 'python' }), new Set(['a', 'a\n']));
    const misses = sample(nearMisses('^a$', { dialect: 'python', alphabet: 'a\n' }), { count: 100, seed: 1 });
    assert.ok(misses.includes('\na') && !misses.includes('a\n'));
  });

  it('leaves out the letters that an older Unicode lacks, unless the pattern or the alphabet names them', () => {
    const NEW_LETTER = '\u{1e900}';
    const letters = drawn(raw`[^\W\x00-\U0001dfff]`, { dialect: 'python', fullMatch: true });
    assert.ok([...letters].every((letter) => letter >= '\u{20000}' && letter <= '\u{2a6d6}'));
    assert.ok(drawn(raw`[a${NEW_LETTER}]\d{0}`, { dialect: 'python', fullMatch: true }).has(NEW_LETTER));
    assert.deepEqual(
      drawn(raw`\w`, { dialect: 'python', fullMatch: true, alphabet: NEW_LETTER }),
      new Set([NEW_LETTER]),
    );
  });

  const REFUSALS = [
    ['python', raw`a\e`, 1, 'an escape that Python does not have'],
    ['python', raw`\N{DASH}`, 0, 'a character given by its name'],
    ['python', 'a(?i)b', 1, 'flags that are not at the start'],
    ['python', '(?<=a+)b', 0, 'a lookbehind whose width is not fixed'],
    ['python', raw`(?:(a)|b)+\1`, 10, 'a backreference to a group that a round of a repeat can skip'],
    ['python', raw`(a)(?i:\1)`, 7, 'a backreference that ignores case'],
    ['python', 'a[b', 1, 'a class that is never closed'],
    ['pcre', 'a(?R)?', 1, 'a recursion'],
    ['pcre', 'a{,2}', 1, 'braces that are text before version 10.43'],
    ['pcre', '(?>(?:|a)*)', 0, 'an atomic group or possessive quantifier around a repeat'],
    ['java', raw`x\bé`, 1, 'changed in Java 19'],
    ['java', raw`\p{InKlingon}`, 0, 'the property InKlingon'],
    ['dotnet', '(?<a>x)(?<b-a>y)', 7, 'a balancing group'],
    ['dotnet', 'a++', 2, 'a quantifier with nothing to repeat'],
    ['javascript', raw`a\p{L}`, 1, 'needs the flag u'],
  ];
  for (const [dialect, pattern, index, construct] of REFUSALS) {
    it(`refuses ${pattern} in ${dialect} by name`, () => {
      const message = new RegExp(`^fromRegex: .*at index ${index}\\b.*${construct}`);
      assert.throws(() => fromRegex(pattern, { dialect }), { name: 'SyntaxError', message });
    });
  }

  it('checks the option, and quotes the pattern as it was given', () => {
    assert.throws(() => fromRegex('a', { dialect: 'Python' }), /Did you mean 'python'/);
    assert.throws(() => fromRegex(/a/, { dialect: 'java' }), /Pass the pattern as a string/);
    assert.throws(() => fromRegex('a^b', { dialect: 'java' }), /no string matches 'a\^b'/);
    assert.throws(() => fromRegex('a{200000}', { dialect: 'java' }), /'\{200000\}' at index 1 .* limit of 100000/);
  });
});

describe('regex: a string with no dialect', () => {
  const DOUBTFUL = ['[a-z&&[^aeiou]]', '[a-z-[aeiou]]', '[^]]', 'a{,3}', '(?m)^a', '(?i)[^a]', raw`(a)?\1`];
  for (const pattern of [...DOUBTFUL, ...raw`\a \e \N \s \S \W [^\d] (?!\w) \b`.split(' ')]) {
    it(`warns once of ${pattern}`, () => {
      const text = `${pattern}|warned`;
      const warnings = warningsOf(() => [fromRegex(text), fromRegex(text, { fullMatch: true })]);
      assert.equal(warnings.length, 1);
      assert.match(warnings[0], /in other languages .* Set the option dialect/);
    });
  }

  it('is silent where the strings are right in every language, or the language is named', () => {
    const build = () => {
      for (const pattern of [raw`^\d+\.\w[\s\S].$`, raw`(?a)\s\W`, raw`[\[a]\n(a)\1`, /\s\s\s/]) fromRegex(pattern);
      fromRegex(raw`\s\s\s`, { dialect: 'javascript' });
    };
    assert.deepEqual(warningsOf(build), []);
  });

  it('warns of near misses that another language would match', () => {
    assert.match(warningsOf(() => nearMisses('^quiet$'))[0], /\$ also matches before a final newline/);
  });

  it('keeps (?a) to ASCII', () => {
    const spaces = [...' \t\n\v\f\r'];
    assert.deepEqual(drawn(raw`(?a)^\s$`), new Set(spaces));
    assert.deepEqual(drawn(raw`(?a)^[!-\s-#]$`), new Set([...spaces, ...'!-#']));
    assert.deepEqual(drawn(raw`(?a)^[^\S]$`), new Set(spaces));
    assert.deepEqual(drawn(raw`(?a)^\S$`, { alphabet: ' \u2000' }), new Set(['\u2000']));
    assert.deepEqual(drawn('(?ai)aé', { fullMatch: true }), new Set(['aé', 'Aé']));
  });

  it('points out delimiters, and how to name a script', () => {
    assert.throws(() => fromRegex('/^[a-z]+$/i'), /no string matches .* the slashes/);
    assert.throws(() => fromRegex('#^a$#', { dialect: 'pcre' }), /the delimiters/);
    assert.throws(() => fromRegex(raw`\p{Han}`), /Write \\p\{Script=Han\} for \\p\{Han\}/);
  });
});

describe('regex: nesting', () => {
  const nested = (depth) => `${'(a|b'.repeat(depth)}${')?'.repeat(depth)}`;
  for (const dialect of [undefined, 'javascript', 'python']) {
    it(`takes 500 levels and refuses more, with the dialect ${dialect}`, () => {
      for (const text of drawn(nested(500), { dialect, fullMatch: true }, 5)) assert.match(text, /^b*a?$/);
      assert.throws(() => fromRegex(nested(1000), { dialect }), /^RangeError: .* index 2000, .* limit of 500/);
    });
  }

  it('counts classes, and the groups of a RegExp', () => {
    const classes = `${'['.repeat(1000)}a${']'.repeat(1000)}`;
    assert.throws(() => fromRegex(classes, { dialect: 'java' }), /limit of 500/);
    assert.throws(() => fromRegex(new RegExp(classes, 'v')), /limit of 500/);
    assert.throws(() => fromRegex(new RegExp(nested(1000))), /limit of 500/);
  });
});
