import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';
import * as fc from 'fast-check';
import { given, gufuncArgs, loadFailure, sample, tensors } from 'tensorcheck';
import { recordOf } from '../../src/core/composite.js';
import { digest } from '../../src/core/digest.js';
import { Random } from '../../src/core/random.js';
import { Source } from '../../src/core/source.js';
import { decodeToken } from '../../src/core/token.js';
import { rejection, scratch } from '../support.js';

const inputs = { args: gufuncArgs('(m,n),(n)->(m)', { minSide: 2 }), big: tensors({ shape: [2000] }), s: fc.string() };
const odd = sample(fc.oneof(fc.jsonValue(), fc.constantFrom(-1, 1e9, 2 ** 53, [1e9, 1e9], 'NaN', {})), {
  count: 200,
  seed: 1,
});

function mangleText(text, random) {
  const insert = random.pick(['', '.', '0', '"', '{', '[[[[', '\0', 'é', text.slice(0, 9)]);
  return [...text].toSpliced(random.integer(0, text.length - 1), random.pick([0, 1, 1, 7, 1e9]), insert).join('');
}

/** The same JSON with one value, at any depth, replaced. */
function mangleJson(json, random) {
  const keys = typeof json === 'object' && json !== null ? Object.keys(json) : [];
  if (keys.length === 0 || random.chance(0.1)) return random.pick(odd);
  const key = random.pick(keys);
  return Object.assign(Array.isArray(json) ? [] : {}, json, { [key]: mangleJson(json[key], random) });
}

describe('mangled input', () => {
  let replay, text, file;
  before(async () => {
    const database = scratch();
    const body = ({ args: [a], big }) => a.get(1, 1) < 2 || new Set(big.data).size < 100;
    ({ replay } = await rejection(given(inputs, body, { seed: 1, database, shrinkTimeMs: 100 })));
    file = join(
      database,
      readdirSync(database, { recursive: true }).find((name) => name.endsWith('.json')),
    );
    text = readFileSync(file, 'utf8');
  });

  it('in a replay token always gets a clear error', () => {
    const random = new Random(1);
    const texts = [...Array.from({ length: 3000 }, () => mangleText(replay, random)), ...odd];
    for (const token of texts.filter((each) => each !== replay)) {
      assert.throws(
        () => given(inputs, () => true, { replay: token }),
        /^SyntaxError: given: replay: .* replay token/s,
      );
    }
  });

  it('cannot make a token with a right checksum allocate or recurse without bound', () => {
    for (const json of [`[${'0,'.repeat(2 ** 24)}0]`, `${'['.repeat(1e5)}${']'.repeat(1e5)}`, '"text"', '-1']) {
      const body = `tc1.0.0.${deflateRawSync(json).toString('base64url')}`;
      assert.throws(() => decodeToken('replay', `${body}.${digest(body)}`), /damaged replay token/);
    }
  });

  it('in stored choices still makes a valid case', () => {
    const [random, generator] = [new Random(2), recordOf('inputs', inputs)];
    for (let i = 0; i < 3000; i++) {
      const { args, big, s } = Source.replay(generator, [mangleJson(JSON.parse(text).choices, random)].flat()).value;
      assert.ok(args[0].shape[1] === args[1].shape[0] && args[1].shape[0] >= 2 && typeof s === 'string');
      assert.ok([...args, big].every(({ data }) => data.every((value) => Math.abs(value) <= 10)));
    }
  });

  it('in a saved file loads or gets an error that names the file', () => {
    const random = new Random(3);
    let refused = 0;
    for (let i = 0; i < 600; i++) {
      writeFileSync(file, i % 2 ? mangleText(text, random) : JSON.stringify(mangleJson(JSON.parse(text), random)));
      try {
        loadFailure(file);
      } catch (error) {
        assert.ok(error.message.startsWith(file), error);
        refused++;
      }
    }
    assert.ok(refused > 300);
  });
});
