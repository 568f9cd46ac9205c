import assert from 'node:assert/strict';
import { hostTensor } from 'tensorcheck';
import { findDifference } from '../../src/compare/values.js';
import { cellMap, showDifference } from '../../src/report/cell-map.js';

function differing(shape, isWrong) {
  const cells = Array.from({ length: shape.reduce((a, b) => a * b, 1) }, (_, i) => Number(isWrong(i)));
  return findDifference(
    hostTensor(cells, shape),
    hostTensor(
      cells.map(() => 0),
      shape,
    ),
    () => 0,
  );
}

describe('the map of wrong cells', () => {
  it('follows both tensors where they are small', () => {
    assert.deepEqual(showDifference(differing([3], (i) => i === 2)), [
      'Expected: float32[3] [0, 0, 0]',
      'Actual:   float32[3] [0, 0, 1]',
      'Wrong cells (X wrong, . right):\n  ..X',
    ]);
    assert.deepEqual(showDifference(differing([], () => true)), []);
  });

  it('draws only the slices that hold one, and no more than three', () => {
    assert.equal(
      cellMap(differing([2, 2, 2, 3], (i) => i === 16)),
      'Wrong cells (X wrong, . right):\n  [1,0,:,:]\n  0 ...\n  1 .X.',
    );
    assert.match(cellMap(differing([5, 1, 2], () => true)), /\[2,:,:\]\n {2}XX\n {2}and 2 more slices$/);
  });

  it('loses no wrong cell when it joins cells to fit', () => {
    const lines = cellMap(differing([240, 720], (i) => i < 7200 || i === 240 * 720 - 1)).split('\n');
    assert.match(lines[0], /each mark is 10×10 cells/);
    assert.deepEqual([lines.length, lines[1], lines[24]], [25, `    0 ${'X'.repeat(72)}`, `  230 ${'.'.repeat(71)}x`]);
  });
});
