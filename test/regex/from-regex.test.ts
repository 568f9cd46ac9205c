import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import * as fc from 'fast-check';
import { sample } from '../../src/core/sample.js';
import { fromRegex } from '../../src/regex/index.js';
import { shrunk } from '../support.js';
import { checkedSamples, checker, compiles, PASSWORD, v } from './support.js';

/** Pattern, options, the least number of distinct strings in 100, and what it shrinks to. */
const CASES = [
  [/^(?!a)[ab]$/, {}, 1, 'b'],
  [PASSWORD, {}, 100, 'aaaaa0A!'],
  [/^(?=\d{6}$)\d*7$/, {}, 95, '000007'],
  [/(?<=\$)\d+(?<!0)\b/, {}, 80, '$1'],
  [/^(['"]).*\1$/, {}, 60, '""'],
  [/^(^a|b)+$/, {}, 25, 'a'],
  [/^[^\0-\x7F]+$/, {}, 90, '\u2028'],
  [/^\p{Script=Greek}+$/u, {}, 90, 'Ͱ'],
  [v('^[\\p{L}--[a-z]]$'), {}, 50, 'A'],
  [/(?:)/, { fullMatch: true }, 1, ''],
  [/a*b*/, { alphabet: 'a' }, 10, ''],
  [/^[a-z]+(-[a-z]+)*$/, { minLength: 30 }, 100],
  [/^(a+)+$/, {}, 20, 'a'],
  [/a|ab/, { fullMatch: true }, 2, 'a'],
  [/^(?:a long word|\d)$/, {}, 11, '0'],
  [/^a$\n^b$/m, {}, 30, 'a\nb'],
  [/\Bb\B/, {}, 80, 'aba'],
  [/^(?!.*(.)\1\1)(?=.*\d)(?=.*[A-Z])\w{12,20}$/, {}, 100, 'aabaabaaba0A'],
  [/^(?!.*(.).*\1)[a-h]{8}$/, {}, 95, 'abcdefgh'],
  [/^(?!.*(.{3,}).*\1).{8,20}$/, {}, 100, 'aaaaabaa'],
  [/^(\d)(?!\1+$)\d{10}$/, {}, 100, '00000000001'],
  [/^(?=.*cat)(?=.*dog)(?!.*fish).{6,9}$/, {}, 70],
  [/^(?=.{1,253}$)((?!-)[a-z\d-]{1,63}(?<!-)\.)+[a-z]{2,63}$/i, {}, 100, 'a.aa'],
  [/^(?!(xx+)\1+$)xx+$/, {}, 8, 'xx'],
  [/\b(?<word>\w+)\s+\k<word>\b/i, {}, 95, 'a a'],
  [/^(\w+)-\1$/, { minLength: 100, maxLength: 110 }, 100],
  [/^(?:(a)|b)+\1$/, {}, 50, 'b'],
  [/^(?=(\d+))\1[a-f\d]$/, {}, 80, '0a'],
  [/(?=(a+))a*b\1/, {}, 70, 'aba'],
  [/^(?=.*-(\w{3})$)\d{4}[A-Z]{2}\1-\w+$/, {}, 100, '0000AAaaa-aaa'],
  [/^(?=.*(\d{4})$)\1-[A-Z]{3}-\d{4}$/, {}, 100, '0000-AAA-0000'],
  [/^(\w{3}).*(?<=\1)$/, { minLength: 8 }, 100, 'aaaaaaaa'],
  [/(?<=(\d))x\1/, {}, 70, '0x0'],
  [/^(?:(.)(?<!\1.)){6}$/, {}, 100, 'ababab'],
  [/(?<=^(?=.*z)a+)b/, {}, 30, 'abz'],
  [v('^[[\\q{abc|de}x]--\\q{de}]$'), {}, 2, 'x'],
  [v('^\\p{RGI_Emoji}$'), {}, 70],
  [v('^\\p{RGI_Emoji}$'), { minLength: 11 }, 50],
  [/^(?:[\ud800-\udbff][\udc00-\udfff]){2}$/, {}, 95, '\u{10000}\u{10000}'],
  [/^.+$/, { alphabet: 'a😀' }, 30, 'a'],
  [/^.{2}$/u, { alphabet: 'a😀', minLength: 3, maxLength: 3 }, 1, 'a😀'],
  [/^\w{4}$/, { alphabet: ['x', '-', '7'] }, 14, 'xxxx'],
  [/\d/y, {}, 30, '0'],
];

describe('fromRegex', () => {
  for (const [regexp, options, distinct, plainest] of CASES) {
    it(`solves, varies and shrinks ${regexp} with ${JSON.stringify(options)}`, async () => {
      const texts = checkedSamples(regexp, options);
      assert.ok(new Set(texts).size >= distinct, `only ${new Set(texts).size} distinct strings`);
      const { value } = await shrunk(fromRegex(regexp, options), () => true, { seen: checker(regexp, options) });
      if (plainest !== undefined) assert.equal(value, plainest);
    });
  }

  it('stays quick where the ways to match multiply', () => {
    checkedSamples(/^(?=(?:.*?(.)(?!.*\1)){6}).{8,}$/, {}, 5);
    checkedSamples(/(?<=a.{24})b/, {}, 5);
    checkedSamples(/^(.{1,100}){1,100}$/, { minLength: 3000 }, 3);
  });

  it('leaves lookarounds to the last check where the search gives up on them', () => {
    checkedSamples(/^([ab]+)-[ab]+(?<=b\1.{15})$/, {}, 5);
    checkedSamples(/^(?=.*a.{30}$)(?=.*b.{25}$)(?=.*c.{20}$)[abc]+$/, {}, 5);
  });

  it('handles modifiers and groups that share a name', function () {
    // The samples are checked by the real RegExp, which has modifiers only from Node 23.
    if (!compiles('(?i:a)')) this.skip();
    assert.deepEqual(new Set(checkedSamples(new RegExp('^(?i:a)b$'))), new Set(['ab', 'Ab']));
    assert.deepEqual(new Set(checkedSamples(new RegExp('^(?:(?<x>a)|(?<x>b))\\k<x>$'))), new Set(['aa', 'bb']));
    assert.deepEqual(new Set(checkedSamples(new RegExp('^([a-z])(?i:\\1)(?<=Q)$'))), new Set(['qQ']));
  });

  it('keeps what matters to a failure while it shrinks', async () => {
    const least = async (regexp, isBad) => (await shrunk(fromRegex(regexp), isBad, { seen: checker(regexp) })).value;
    assert.equal(await least(/^(\d{3}-)+x$/, (text) => text.includes('7')), '007-x');
    assert.equal(await least(/^[a-z]+@[a-z]+$/, (text) => text.indexOf('@') > 4), 'aaaaa@a');
    assert.equal((await least(PASSWORD, (text) => text.includes(' '))).length, 8);
  });

  it('is a fast-check arbitrary', async () => {
    const run = async () =>
      fc.assert(
        fc.property(fromRegex(/^\d+$/), (text) => text.length < 3),
        { seed: 1 },
      );
    await assert.rejects(run, /Counterexample: \["000"\]/);
  });

  it('leaves lastIndex alone, and ignores it', () => {
    const regexp = Object.freeze(Object.assign(/^a+$/dgy, { lastIndex: 7 }));
    assert.ok(sample(fromRegex(regexp), { seed: 1 }).every((text) => /^a+$/.test(text)));
    assert.equal(regexp.lastIndex, 7);
  });

  it('gives only strings that RegExp can check in good time, if there are any', () => {
    checkedSamples(/(a+)+b/);
    checkedSamples(/^(\w+\s?)+$|^a+!$/);
    checkedSamples(/^((((a*)*)*)*)*$/);
    const forced = sample(fromRegex(/^(a+)+b|^a+$/, { alphabet: 'a', minLength: 60 }), { seed: 1 });
    assert.ok(forced.every((text) => /^a{60,}$/.test(text)));
  });

  describe('goes for the strange', () => {
    const charactersOf = (regexp, options) =>
      new Set(checkedSamples(regexp, options, 400).flatMap((text) => [...text]));
    const hasAll = (found, wanted) =>
      assert.deepEqual(
        [...wanted].filter((one) => !found.has(one)),
        [],
      );

    it('folds case as the flags say', () => {
      assert.deepEqual(charactersOf(/^ks$/iu), new Set('kK\u212asSſ'));
      assert.deepEqual(charactersOf(/^ks$/i), new Set('kKsS'));
    });

    it('has every space, and every line terminator', () => {
      assert.equal(charactersOf(/^\s+$/).size, 25);
      hasAll(charactersOf(/^.+$/s), '\n\r\u2028\u2029');
      hasAll(charactersOf(/^a$/m), '\n\r\u2028\u2029');
    });

    it('has astral characters, but no lone surrogate', () => {
      for (const regexp of [/^.+$/, /^.+$/u, /^[^a]+$/, /^\W$/u]) {
        const characters = [...charactersOf(regexp)];
        assert.ok(
          characters.some(({ length }) => length === 2),
          `${regexp}`,
        );
        assert.ok(!characters.some((one) => /\p{Surrogate}/u.test(one)), `${regexp}`);
      }
    });

    it('reaches the bounds of repeats and of the length', () => {
      const lengthsOf = (regexp, options) => new Set(checkedSamples(regexp, options, 300).map(({ length }) => length));
      hasAll(lengthsOf(/^a{3,255}$/), [3, 255]);
      hasAll(lengthsOf(/^a{0,4096}$/), [0, 4096]);
      hasAll(lengthsOf(/^a+$/, { minLength: 5, maxLength: 200 }), [5, 200]);
      hasAll(lengthsOf(/^(?=.{8,100}$)a+$/), [8, 100]);
    });

    it('pads on each side that has no anchor', () => {
      const sides = (regexp, options) => {
        const texts = checkedSamples(regexp, options);
        return [texts.some((text) => !text.startsWith('ab')), texts.some((text) => !text.endsWith('ab'))];
      };
      assert.deepEqual(sides(/ab/), [true, true]);
      assert.deepEqual(sides(/^ab/), [false, true]);
      assert.deepEqual(sides(/ab$/), [true, false]);
      assert.deepEqual(sides(/ab/, { fullMatch: true }), [false, false]);
    });

    it('keeps to minLength in code points too', () => {
      assert.ok(checkedSamples(/^.*$/u, { minLength: 12 }).every((text) => [...text].length >= 12));
    });
  });

  const corpus = new URL('../../../shared/data/regex/patterns.jsonl', import.meta.url);
  const absent = existsSync(corpus) ? '' : ' (needs ../shared/data/regex/patterns.jsonl)';
  (absent ? it.skip : it)(`handles every pattern of SchemaStore, at every step of shrinking too${absent}`, async () => {
    for (const line of readFileSync(corpus, 'utf8').trim().split('\n')) {
      const { source, flags } = JSON.parse(line);
      const regexp = new RegExp(source, flags);
      const [first] = checkedSamples(regexp);
      // A failure that needs some length keeps the shrinker busy.
      const needed = Math.min(first.length, 4);
      await shrunk(fromRegex(regexp), ({ length }) => length >= needed, { seen: checker(regexp) });
    }
  });
});
