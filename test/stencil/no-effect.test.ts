import assert from 'node:assert/strict';
import { field, globalName, none, parameter } from '../../src/stencil/index.js';
import { warnings } from '../support.js';
import { built, failure, passes } from './support.js';

const notesOf = (options) => warnings(() => passes(options));

describe('an edit of generated code', () => {
  const scaling = (generated, edit, more = {}) => ({
    symbols: { a: field(), b: field(), gain: globalName({ oneOf: [3, 77] }) },
    definition: ({ a, b, gain }, s) => s.parallel(() => b.set(a.mul(gain))),
    backends: [],
    implementations: { mine: { generated, edit } },
    ...more,
  });

  for (const language of ['javascript', 'wgsl']) {
    it(`fails if it changes no ${language} of any variant`, async () => {
      const options = scaling(language, (source) => source.replace('no such text', ''), {
        dtypes: ['float32', 'float64'],
      });
      assert.match((await failure(options, /generation/)).message, /^mine on \w+: edit gave back the source unchanged/);
    });
  }

  it('gets a note for each variant that it leaves as it is, and for no other', async () => {
    const some = (source) => source.replace(/\b77\b/, '(76 + 1)');
    assert.equal((await notesOf(scaling('javascript', some))).match(/edit changed nothing in this variant/g).length, 1);
    assert.equal(await notesOf(scaling('javascript', (source) => `${source}\n`)), '');
  });

  it('may be for only some values of a global with a range', async () => {
    const symbols = { a: field(), b: field(), gain: globalName({ inRange: [3, 77] }) };
    assert.equal(await notesOf(scaling('javascript', (source) => source.replace(/\b77\b/, '(77)'), { symbols })), '');
  });
});

describe("JavaScript's own test of a stencil expression", () => {
  const refused = {
    if: (a, b) => {
      if (a.gt(0)) b.set(1);
    },
    while: (a) => {
      while (a.gt(0)) a.set(a.sub(1));
    },
    '?:': (a, b) => b.set(a.lt(0) ? 0 : a),
    '&&': (a, b) => b.set(a.gt(0) && a.lt(1)),
    '||': (a, b) => b.set(a.lt(0) || a.gt(1)),
    '!': (a, b) => b.set(!a.isNaN()),
    'a number': (a, b, s) => b.set(s.i.mod(2) ? a : 0),
    'a neighbour': (a, b) => b.set(a.at(1, 0, 0) ? 1 : 0),
    '===': (a, b, s) => b.set(s.i === 0 ? 0 : a),
  };
  for (const [title, body] of Object.entries(refused)) {
    it(`is refused, with its line: ${title}`, () => {
      const definition = ({ a, b }, s) => s.parallel(() => body(a, b, s));
      assert.throws(() => built(definition), /tested by JavaScript.*Write s\.if.*no-effect\.test\.ts:\d+/s);
    });
  }

  it('is stopped if it loops on a variable', () => {
    const definition = ({ a, b }, s) =>
      s.parallel(() => {
        while (a) b.set(1);
      });
    assert.throws(() => built(definition), /100,000 statements, so a loop in it seems not to end/);
  });

  it('gets a note if it is on a condition in a variable, or on a symbol', async () => {
    const notes = await notesOf({
      symbols: { a: field(), b: field(), on: parameter({ oneOf: [0, 1] }) },
      definition({ a, b, on }, s) {
        const positive = a.gt(0);
        s.parallel(() => b.set(positive && on ? a : 0));
      },
    });
    assert.match(notes, /never uses the symbol .on., or the condition at \S+no-effect\.test\.ts:\d+:\d+\. To Java/);
  });

  it('is not seen in branches on globals and absent symbols, or in formulas that are left over', async () => {
    const slopes = (u) => ({ twice: u.mul(2), half: u.div(2) });
    const notes = await notesOf({
      symbols: { a: field(), b: field(), mask: field(), absent: none(), limited: globalName({ oneOf: [false, true] }) },
      definition({ a, b, mask, absent, limited }, s) {
        const positive = mask.gt(0);
        const wanted = absent?.gt(0) || (limited && a.lt(5)) || true;
        const value = slopes(a).twice.mul(a.sign());
        s.parallel(() => s.if(wanted, () => b.set(limited ? positive.select(value, 0) : value)));
      },
    });
    assert.equal(notes, '');
  });
});
