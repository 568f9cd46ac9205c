import assert from 'node:assert/strict';
import { CheckError, hostTensor, sample } from 'tensorcheck';
import { AWKWARD_KERNELS, FAILING_KERNELS } from '../../bench/tolerance-awkward.js';
import { unary } from '../../bench/tolerance-kernels.js';
import { argsFor, countingJudge, evenArgs } from '../../bench/tolerance-trials.js';

const BLACK_BOX = { rerun: undefined };
const IN_FULL = { measuresAll: true };

const judged = (kernel, provenance) => countingJudge(kernel)(evenArgs(kernel, 256, 16), provenance);

async function failsEarly(kernel, provenance) {
  const { disagreement, runs, calls } = await judged(kernel, provenance);
  assert.ok(disagreement);
  return runs <= 4 && calls <= 10;
}

describe('the screen of a failing comparison', () => {
  for (const [name, kernel] of Object.entries(FAILING_KERNELS)) {
    it(`fails ${name} in a few runs, as the full measurement does`, async () => {
      const early = await judged(kernel);
      const full = await judged(kernel, IN_FULL);
      assert.ok(early.runs <= 4 && early.calls <= 10, `${early.runs} runs and ${early.calls} calls`);
      assert.ok(full.runs > 10);
      assert.equal(early.disagreement.cause, full.disagreement.cause);
      assert.equal(early.disagreement.loss?.how, full.disagreement.loss?.how);
      const { count, worst } = early.disagreement.difference;
      const measured = full.disagreement.difference;
      assert.equal(measured.wrong[worst.position], 1);
      const leeway = full.disagreement.cause === 'formula' ? 0.05 : 0.2;
      assert.ok(Math.abs(count - measured.count) <= leeway * measured.count, `${count} for ${measured.count}`);
    });
  }

  it('fails a black box in a few calls', async () => {
    for (const name of ['0.7 for 0.5 in GELU', 'one wrong element', 'a variance in one pass', 'an overflow'])
      assert.ok(await failsEarly(FAILING_KERNELS[name], BLACK_BOX), name);
    assert.ok(
      await failsEarly(
        unary('1.0002 * v', (v) => v),
        BLACK_BOX,
      ),
    );
  });

  it('takes one element as proof only if it is far off', async () => {
    const oneOffBy = (share) => unary(`select(v, v * ${1 + share}, i == 77)`, (v) => v, [1, 2]);
    assert.equal(await failsEarly(oneOffBy(2 ** -7)), true);
    assert.equal(await failsEarly(oneOffBy(2 ** -9)), false);
  });

  it('looks past a few of the worst elements that have an excuse, but not past many', async () => {
    const withNoise = (count) => ({
      ...unary(`select(1.05 * v, fract(v * 1000000.1), i < ${count})`, () => 0, [1, 2]),
      reference: ([x]) => Array.from(x.data, (v, i) => (i < count ? (v * 1e6) % 1 : v)),
    });
    assert.equal(await failsEarly(withNoise(60)), true);
    assert.equal(await failsEarly(withNoise(250)), false);
  });

  it('does not count the elements that are beside a jump', async () => {
    const kernel = unary('f32(v > 0.1) + f32(i == 0)', (v) => Number(v > 0.1));
    const { disagreement, runs } = await countingJudge(kernel)([hostTensor([5, 0.1, 0.1, -3], [1, 4])]);
    assert.deepEqual([...disagreement.difference.wrong], [1, 0, 0, 0]);
    assert.ok(runs <= 4);
  });

  it('fails nothing that the full measurement passes', async () => {
    for (const [name, kernel] of Object.entries(AWKWARD_KERNELS)) {
      const maxSide = name.startsWith('excess') ? { m: 1, n: 700 } : { m: 6, n: 40 };
      const judge = countingJudge(kernel, maxSide);
      for (const args of sample(argsFor(kernel, maxSide), { count: name === 'cliff' ? 100 : 10, seed: 1 }))
        for (const seen of [{}, BLACK_BOX])
          if ((await judge(args, seen)).disagreement)
            assert.ok((await judge(args, { ...seen, ...IN_FULL })).disagreement, name);
    }
  });

  it('ends when time is up, and can compare again', async () => {
    const kernel = FAILING_KERNELS['one wrong element'];
    const judge = countingJudge(kernel);
    const args = evenArgs(kernel, 8, 16);
    const late = new CheckError('Time is up.', { fatal: true });
    const checkTime = () => {
      throw late;
    };
    for (const provenance of [{}, BLACK_BOX, IN_FULL])
      await assert.rejects(judge(args, { ...provenance, checkTime }), late);
    assert.equal((await judge(args)).disagreement.difference.count, 1);
  });
});
