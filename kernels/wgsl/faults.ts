import type * as gallery from './gallery.js';

/** A mistake, as the text of a shader to replace and what to put in its place. */
export type PlantedFault = readonly [name: string, right: string, wrong: string];

/** Mistakes that people make in each kernel of the gallery. */
// prettier-ignore
export const FAULTS: Readonly<Record<keyof typeof gallery, readonly PlantedFault[]>> = {
  matmul: [
    ['no guard on the row written', 'if (row < size.m && column < size.p) { c', 'if (column < size.p) { c'],
    ['no guard on a tile load', 'row < size.m && start + local.x < size.n', 'row < size.m'],
    ['no barrier after loading', 'workgroupBarrier(); // The tiles are loaded.', ''],
    ['no barrier after use', 'workgroupBarrier(); // The tiles are used up.', ''],
    ['a dropped partial tile', 'start < size.n; start += TILE', 'start < max(1u, size.n / TILE * TILE); start += TILE'],
    ['a wrong stride', '(start + local.y) * size.p', '(start + local.y) * size.n'],
    ['a local index for a global one', 'let column = id.x', 'let column = local.x'],
    ['a stale accumulator', 'c[row * size.p + column] = sum', 'c[row * size.p + column] += sum'],
    ['a half-precision tile', 'tileA[local.y][local.x] = left', 'tileA[local.y][local.x] = quantizeToF16(left)'],
  ],
  argmax: [
    ['a wrong initial value', 'Best(x[0], 0u)', 'Best(0.0, 0u)'],
    ['the last of equal values', 'b.at < a.at', 'b.at > a.at'],
    ['no tie-break between lanes', ' || (b.value == a.value && b.at < a.at)', ''],
    ['no barrier', 'workgroupBarrier();', ''],
    ['one element too many', 'i < n;', 'i <= n;'],
    ['a dropped last step', 'half > 0u', 'half > 1u'],
    ['a local index for a global one', 'Best(x[i], i)', 'Best(x[i], lane)'],
  ],
  prefixSum: [
    ['no barrier before reading', 'workgroupBarrier(); // The last step is written.', ''],
    ['no barrier before writing', 'workgroupBarrier(); // The last step is read.', ''],
    ['no guard on the write', 'if (id.x < n) { sums[id.x] = sum; }', 'sums[id.x] = sum;'],
    ["a block's own total added", 'totals[id.x / BLOCK - 1u]', 'totals[id.x / BLOCK]'],
    ['a dropped carry', 'carry + sum', 'sum'],
    ['a stale scratch buffer', 'totals[id.x / BLOCK] = sum', 'totals[id.x / BLOCK] += sum'],
    ['half-precision totals', 'totals[id.x / BLOCK] = sum', 'totals[id.x / BLOCK] = quantizeToF16(sum)'],
  ],
  transpose: [
    ['no barrier', 'workgroupBarrier();', ''],
    ['a wrong stride', 'goal.y * size.m', 'goal.y * size.n'],
    ['tiles left in place', 'group.yx', 'group.xy'],
    ['no guard on the row written', 'goal.y < size.n && ', ''],
    ['a dropped last column', 'goal.x < size.m', 'goal.x < max(1u, size.m - 1u)'],
    ['a tile that is not turned over', 'tile[local.x][local.y]', 'tile[local.y][local.x]'],
  ],
  softmax: [
    ['overflow in exp', '\n  var sum = 0.0;', '\n  peak = 0.0; var sum = 0.0;'],
    ['a wrong initial peak', 'var peak = x[row]', 'var peak = 0.0'],
    ['no barrier after the peaks', 'workgroupBarrier(); // Every peak is in.', ''],
    ['no barrier after the sums', 'workgroupBarrier(); // Every sum is in.', ''],
    ['a half-precision total', '/ total', '/ quantizeToF16(total)'],
    ['a wrong stride', 'group.x * n', 'group.x * min(n, LANES)'],
  ],
  layerNorm: [
    ['no barrier before the whole is read', 'workgroupBarrier(); // The whole is ready.', ''],
    ['a stale accumulator', 'whole = 0.0;', ''],
    ["Bessel's correction", 'squares) / f32(n)', 'squares) / f32(max(1u, n - 1u))'],
    ['a fixed epsilon', '+ settings.epsilon', '+ 1e-5'],
    ['a local index for a global one', 'gain[i]', 'gain[lane]'],
    ['a half-precision mean', 'sumOfLanes(lane, sum) / f32(n)', 'quantizeToF16(sumOfLanes(lane, sum) / f32(n))'],
  ],
  convolution: [
    ['no guard at the top', 'y >= 0 && ', ''],
    ['a guard that is off by one', 'x < size.w) { sum', 'x <= size.w) { sum'],
    ['no guard on the row written', ' || pixel.y >= size.h', ''],
    ['a wrong stride', 'i * size.columns + j', 'i * size.rows + j'],
    ['a wrong centre for even windows', 'size.rows / 2', '(size.rows - 1) / 2'],
  ],
  histogram: [
    ['no barrier', 'workgroupBarrier();', ''],
    ['a store for an addition', 'atomicAdd(&counts[bin]', 'atomicStore(&counts[bin]'],
    ['an addition that is not atomic', 'atomicAdd(&own[values[i] % size.bins], 1u);', 'let bin = values[i] % size.bins; atomicStore(&own[bin], atomicLoad(&own[bin]) + 1u);'],
    ['a wrong stride', 'groups.x * LANES', 'LANES'],
    ['no second sweep', 'i < size.n;', 'i < min(size.n, groups.x * LANES);'],
    ['one element too many', 'i < size.n;', 'i <= size.n;'],
    ['a value that went through a float', 'values[i] %', 'u32(f32(values[i])) %'],
  ],
};

/** A shader with a fault in it. */
export function plant(wgsl: string, [name, right, wrong]: PlantedFault): string {
  if (wgsl.split(right).length !== 2)
    throw new Error(`The text for the fault "${name}" must stand once in its shader.`);
  return wgsl.replace(right, wrong);
}
