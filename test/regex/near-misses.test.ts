import assert from 'node:assert/strict';
import { sample } from '../../src/core/sample.js';
import { nearMisses } from '../../src/regex/index.js';
import { shrunk } from '../support.js';
import { acceptor, keepsTo, PASSWORD } from './support.js';

/** Every string that one edit makes of the text, with new characters from a list. */
function* neighbours(text, added) {
  const characters = [...text];
  for (let at = 0; at <= characters.length; at++) {
    for (const removes of [0, 1])
      for (const one of ['', ...added]) yield characters.toSpliced(at, removes, one).join('');
  }
}

/** Pattern, options, characters that can mend a miss, and the least number of distinct strings in 60. */
const CASES = [
  [/^\d{3}-\d{2}$/, {}, '0-', 50],
  [/\d{3}/, {}, '0', 40],
  [/ab|cd/, { fullMatch: true }, 'abcd', 25],
  [PASSWORD, {}, 'aA0!', 55],
  [/^(['"])\w*\1$/, {}, `'"a`, 40],
  [/^(a+)+$/, {}, 'a', 30],
  [/^(a+)+$/, { minLength: 80 }, 'a', 30],
  [/^a+$/, { alphabet: 'ab', maxLength: 4 }, 'a', 6],
  [/^\d{3}$/, { minLength: 3, maxLength: 3 }, '0', 50],
  [/^a{5}$/, { maxLength: 4 }, 'a', 1],
  [/^\p{Script=Greek}{2}$/u, {}, 'α', 50],
  [/^(?!admin$)[^]*$/, {}, 'a', 1],
  [/^(?!admin$)(?!.*__)\w+(?<!_)$/, { maxLength: 9 }, 'a', 35],
  [/^[^<>]+$/, {}, 'a', 35],
];

describe('nearMisses', () => {
  for (const [regexp, options, menders, distinct] of CASES) {
    it(`stays one edit from ${regexp} with ${JSON.stringify(options)}, while shrinking too`, async () => {
      const accepts = acceptor(regexp, options);
      // Trying every neighbour of a long string with nested repeats would take the engine for ever.
      const acceptsNeighbour = regexp.source === '^(a+)+$' ? acceptor(/^a+$/) : accepts;
      const check = (text) => {
        assert.ok(!accepts(text) && keepsTo(text, options), JSON.stringify(text));
        assert.ok([...neighbours(text, menders)].some(acceptsNeighbour), `${JSON.stringify(text)} is not near`);
      };
      const arbitrary = nearMisses(regexp, options);
      const texts = sample(arbitrary, { count: 60, seed: 1 });
      texts.forEach(check);
      assert.ok(new Set(texts).size >= distinct, `only ${new Set(texts).size} distinct strings`);
      await shrunk(arbitrary, () => true, { seen: check });
    });
  }

  it('finds validators that are slightly too lax, and shrinks to a small case', async () => {
    const least = async (lax) =>
      (await shrunk(nearMisses(/^[A-Z]{2}\d{2}$/), (text) => lax.test(text), { runs: 3000 })).value;
    assert.equal(await least(/^[A-Z]{2}\d{2}/), 'AA00a');
    assert.equal(await least(/^[A-Z]{1,2}\d{2}$/), 'A00');
    assert.equal(await least(/^[A-Z]{2}\d{2,3}$/), 'AA000');
    assert.match(await least(/^[@-Z]{2}\d{2}$/), /^(@A|A@)00$/);
    assert.match(await least(/^[A-Z]{2}\d{2}$/m), /^\s?AA00\s?$/);
  });

  it('finds a validator that lacks one lookaround, though no blind edit would break it', async () => {
    const least = async (rule, lax) => (await shrunk(nearMisses(rule), (text) => lax.test(text), { runs: 100 })).value;
    assert.equal(await least(/^(?!admin$)[a-z]+$/, /^[a-z]+$/), 'admin');
    assert.equal(await least(/^(?!000)\d{3}-(?!7777)\d{4}$/, /^(?!000)\d{3}-\d{4}$/), '001-7777');
    assert.equal(await least(/^\w+\.\w+(?<!\.exe)$/, /^\w+\.\w+$/), 'a.exe');
    assert.equal(await least(/^(?:(?!foo)\w)+$/, /^\w+$/), 'foo');
    assert.equal(await least(/^(?!(\d)\1+$)\d{9}$/, /^\d{9}$/), '000000000');
  });

  it('says so at once if every string matches, or none', () => {
    for (const [regexp, options] of [[/.*/], [/a*/], [/^[^]*$/], [/^[ab]*$/, { alphabet: 'ab' }]]) {
      assert.throws(() => nearMisses(regexp, options), /^RangeError: nearMisses: every string matches/);
    }
    assert.throws(() => nearMisses(/a^b/), /^RangeError: nearMisses: no string matches/);
  });
});
