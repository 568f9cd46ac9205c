// A known-findings file vouches only for the cases that its writer drew, so each version must keep its cases.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { forEachCase, seriesOf } from '../../src/audit/cases.js';
import { CATALOGUE } from '../../src/audit/catalogue/index.js';
import { showIdentity } from '../../src/audit/finding.js';
import { dtypesOf } from '../../src/audit/operation.js';
import { planAudit } from '../../src/audit/plan.js';
import { argumentList } from '../../src/audit/script/literal.js';
import { digest } from '../../src/core/digest.js';
import { withEnv } from '../support.js';

const fixture = (name) => new URL(`fixtures/${name}`, import.meta.url);

describe('the editions of the audit', () => {
  it('draws for a file of version 1 the very cases that the first release drew', async () => {
    const digests = {};
    for (const row of CATALOGUE) {
      const cases = [];
      for (const series of dtypesOf(row).flatMap((dtype) => seriesOf(row, dtype, 8, 1, 1))) {
        await forEachCase(series, async ({ args }) => void cases.push(argumentList(args)));
      }
      digests[row.op] = digest(cases.join('\n'));
    }
    assert.deepEqual(digests, JSON.parse(readFileSync(fixture('cases-v1.json'), 'utf8')));
  });

  const planOf = (name, options = {}, updating = false) =>
    withEnv({ TENSORCHECK_BACKENDS: undefined }, () =>
      planAudit('test', { known: fixture(name), ...options }, updating),
    );

  it('leaves WebGL out for a file of version 1, unless it is asked for', async () => {
    const { edition, backends, leftOut } = await planOf('known-v1.json');
    assert.deepEqual([edition, backends.includes('tfjs-webgl')], [1, false]);
    assert.match(leftOut[0].reason, /--update-known/);
    assert.deepEqual((await planOf('known-v1.json', { backends: ['webgl'] })).backends, ['tfjs-webgl']);
  });

  it('brings a file to version 2 only in an update that covers all of it', async () => {
    assert.equal((await planOf('known-v1.json', {}, true)).edition, 2);
    assert.equal((await planOf('known-v1.json', { ops: ['abs'] }, true)).edition, 1);
  });

  it('reads a file of version 2', async () => {
    const { edition, backends, saved } = await planOf('known-v2.json');
    assert.deepEqual([edition, backends.includes('tfjs-webgl')], [2, true]);
    assert.deepEqual(saved.map(showIdentity), [
      'div on tfjs-webgl: value, float32, non-finite inputs',
      'sign on tfjs-wasm: value, float32, tiny inputs',
    ]);
  });
});
