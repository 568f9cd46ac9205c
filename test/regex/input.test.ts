import assert from 'node:assert/strict';
import { sample } from '../../src/core/sample.js';
import { readLeniently } from '../../src/regex/read/string-pattern.js';
import { fromRegex } from '../../src/regex/index.js';
import { checkedSamples, compiles } from './support.js';

const raw = String.raw;

describe('regex: a pattern as a string', () => {
  const SPELLINGS = [
    [raw`(?i)^ab$`, '/^ab$/i'],
    [raw`(?s)(?im)a.`, '/a./ims'],
    [raw`(?P<x>a)(?P=x)`, raw`/(?<x>a)\k<x>/`],
    [raw`\Aa\Z`, '/^a$/'],
    [raw`(?m)\Aa\z`, raw`/(?<![\s\S])a(?![\s\S])/m`],
    [raw`\\A[(?P<]\(?P<`, raw`/\\A[(?P<]\(?P</`],
    ['(?x) a [ #] # comment\n b', '/a[ #]b/'],
    [raw`a(?#comment)b`, '/ab/'],
    [raw`[\w-.]\-\++`, raw`/[\w-.]\-\++/`],
    [raw`\p{L}+\_`, raw`/\p{L}+\x5f/u`],
    [raw`\U0001F600`, raw`/\u{0001F600}/u`],
    [raw`[\p{L}--[a-z]]`, raw`/[\p{L}--[a-z]]/v`],
    ['[😀-🙏]', '/[😀-🙏]/u'],
    ['', '/(?:)/'],
    [raw`[\\d-f\p{L}]`, raw`/[\\d-f\p{L}]/u`],
    ['^(?i)ab$', '/^ab$/i'],
    [raw`(?x)(a)\1 0 # 1`, raw`/(a)\1(?:)0/`],
    [raw`😀{2}\-`, raw`/😀{2}\x2d/u`],
    [raw`[\p{L}-.\s-_a-\d]{2}{a}\é`, raw`/[\p{L}\-.\s\-_a\-\d]{2}\{a\}é/u`],
    [raw`[[\p{L}--\w]\q{ab}]`, raw`/[[\p{L}--\w]\q{ab}]/v`],
    [raw`\A[^]]{,3}[][]`, raw`/^[^\]]{0,3}[\][]/`],
    [raw`\\A[^]]{,3}`, raw`/\\A[^]]{,3}/`],
  ];
  for (const [pattern, expected] of SPELLINGS) {
    it(`reads ${JSON.stringify(pattern)}`, () => assert.equal(String(readLeniently('test', pattern)), expected));
  }

  it('generates for Python spellings', () => {
    const texts = sample(fromRegex(raw`(?im)\A(?P<x>a)-(?P=x)\Z`), { count: 50, seed: 1 });
    assert.deepEqual(new Set(texts), new Set(['a-a', 'a-A', 'A-a', 'A-A']));
  });
});

describe('regex: bad input', () => {
  const FAULTS = [
    ['(a)?(?(1)b|c)', 4, 'a conditional'],
    ['x(?>a+)b', 1, 'an atomic group'],
    ['ab++', 2, 'a possessive quantifier'],
    ['a(?R)?', 1, 'a recursion'],
    ['a(?i)b', 1, 'an inline flag group'],
    ['[[:alpha:]]', 1, 'a POSIX class'],
    [raw`a\Kb`, 1, 'an escape of another dialect'],
    [raw`[a\h]`, 2, 'an escape of another dialect'],
    [raw`a\x{41}`, 1, 'a hexadecimal escape in braces'],
    [raw`[\pL]`, 1, 'a property without braces'],
    ['(?i)(?P<x>a)[z-a]', 16, 'range out of order'],
    ['a(b', 2, 'unterminated group'],
    ['a|*', 2, 'nothing to repeat'],
    [raw`a\p{Nope}`, 1, 'invalid property name'],
  ];
  for (const [pattern, index, construct] of FAULTS) {
    it(`names ${construct} and its place`, () => {
      const message = new RegExp(`^fromRegex: .* does not compile: (at|near) index ${index} .*${construct}`);
      assert.throws(() => fromRegex(pattern), { name: 'SyntaxError', message });
    });
  }

  it('says which Node has modifiers', function () {
    if (compiles('(?i:a)')) this.skip();
    assert.throws(() => fromRegex('a(?i:b)'), /need Node 23/);
  });

  const UNSATISFIABLE = [
    [/[^\s\S]/],
    [/a^b/],
    [/^a{5}$/, { maxLength: 3 }],
    [/^a{5}$/, { minLength: 6 }],
    [/^(aa)+$/, { minLength: 7, maxLength: 7 }],
    [/^(\w+)\1$/, { minLength: 7, maxLength: 7 }],
    [/b/, { alphabet: 'a' }],
    [/(?=a)b/],
    [/a\bb/],
    [/(?<=a)b/, { fullMatch: true }],
    [/^(?=.*\d)[a-z]{8,64}$/],
    [/^(?=.*a)(?!.*a)/s],
    [/^(?!.*(.).*\1)[a-e]{6}$/],
    [new RegExp(raw`^[\ud800][\udc00]$`, 'u')],
  ];
  for (const [regexp, options] of UNSATISFIABLE) {
    it(`proves that nothing matches ${regexp} with ${JSON.stringify(options ?? {})}`, () => {
      assert.throws(() => fromRegex(regexp, options), /^RangeError: fromRegex: no string matches \//);
    });
  }

  it('gives up, and says that it has no proof, where backreferences leave no end of strings to try', () => {
    assert.throws(() => fromRegex(/^(a+)\1b(?<!b)$/), /no string was found .* there may be none/);
  });

  it('refuses repeats past the length limit, but not a far upper bound', () => {
    assert.throws(() => fromRegex(/xa{1000000000}/), /'a\{1000000000\}' at index 1 .* limit of 100000/);
    assert.throws(() => fromRegex(/(a{1000}){1000}/), /length of 1000000, past the limit/);
    assert.throws(() => fromRegex(/a{60000}b{60000}/), /longer than the limit of 100000/);
    checkedSamples(/^a{0,1000000000}$/);
    checkedSamples(/^a{100000}$/, {}, 1);
  });

  it('checks the pattern and the options', () => {
    assert.throws(() => fromRegex(5), /must be a RegExp or a string, but got 5/);
    assert.throws(() => fromRegex(/a/, { fullmatch: true }), /Did you mean 'fullMatch'/);
    assert.throws(() => fromRegex(/a/, { fullMatch: 1 }), /fullMatch must be true or false/);
    assert.throws(() => fromRegex(/a/, { alphabet: ['ab'] }), /alphabet must be a string/);
    assert.throws(() => fromRegex(/a/, { minLength: 1e6 }), /minLength must be a whole number from 0 to 100000/);
    assert.throws(() => fromRegex(/a/, { minLength: 3, maxLength: 2 }), /minLength \(3\) is above maxLength \(2\)/);
  });
});
