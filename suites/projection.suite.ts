import assert from 'node:assert/strict';
import { assertClose, assume, Falsified, given, gufuncArgs, type HostTensor } from 'tensorcheck';

// The method in three steps: state a property, let it find the input that nobody thought of, and say what is out of scope.

const dot = (a: ArrayLike<number>, b: ArrayLike<number>) => Array.from(a).reduce((sum, x, i) => sum + x * b[i]!, 0);

/** The part of b that points along a. */
function project(b: ArrayLike<number>, a: ArrayLike<number>): number[] {
  const scale = dot(a, b) / dot(a, a);
  return Array.from(a, (x) => scale * x);
}

/** What is left of b is at a right angle to a, to within rounding. */
function leavesRightAngle(a: HostTensor, b: HostTensor): void {
  const rest = project(b.data, a.data).map((along, i) => b.get(i) - along);
  const overlap = dot(rest, a.data);
  const rounding = 1e-12 * Math.hypot(...a.data) * Math.hypot(...b.data);
  assert.ok(Math.abs(overlap) <= rounding, `what is left of b has a dot product of ${overlap} with a`);
}

const isNonZero = (a: HostTensor) => a.data.some((x) => x !== 0);

describe('the projection of b onto a', () => {
  const vectors = gufuncArgs('(n),(n)->(n)', { minSide: 1 });

  it('is not defined for every a: the zero vector is found', async () => {
    const check = given({ vectors }, ({ vectors: [a, b] }) => leavesRightAngle(a, b), { runs: 2000, database: false });
    await assert.rejects(check(), (error) => {
      assert.ok(error instanceof Falsified);
      const [a, b] = (error as Falsified<{ vectors: [HostTensor, HostTensor] }>).counterexample.vectors;
      assert.deepEqual([[...a.data], [...b.data]], [[0], [0]]);
      return true;
    });
  });

  it(
    'leaves a right angle, once the zero vector is set aside',
    given({ vectors }, ({ vectors: [a, b] }) => {
      assume(isNonZero(a));
      leavesRightAngle(a, b);
    }),
  );

  it(
    'changes nothing the second time',
    given({ vectors }, async ({ vectors: [a, b] }) => {
      assume(isNonZero(a));
      const once = project(b.data, a.data);
      await assertClose(project(once, a.data), once, { rtol: 1e-12 });
    }),
  );
});
