import { spawnSync } from 'node:child_process';
import * as fc from 'fast-check';
import { assertClose, type Falsified, given, type HostTensor, sample, tensors } from 'tensorcheck';
import { median, race, report } from './measure.js';

/** Seeds whose tensor is dense, so that no constant or sparse one flatters the figure. */
function denseSeeds(count: number): number[] {
  const seeds: number[] = [];
  for (let seed = 0; seeds.length < count; seed++) {
    if (new Set(tensorOf(tensors({ shape: [1024] }), seed).data).size > 500) seeds.push(seed);
  }
  return seeds;
}

function tensorOf(generator: fc.Arbitrary<HostTensor<'float32'>>, seed: number) {
  return sample(generator, { count: 1, seed })[0]!;
}

const fills: (string | number)[][] = [['elements', 'fc.float32Array, M/s', 'tensors, M/s', 'ratio', 'target']];
for (const [size, theirs, ours, target] of [
  [2 ** 20, 1, 20, 50],
  [1024, 200, 2000, 10],
] as const) {
  const arrays = fc.float32Array({ minLength: size, maxLength: size, min: -10, max: 10, noNaN: true });
  const [generator, seeds] = [tensors({ shape: [size] }), denseSeeds(ours)];
  const times = await race({
    theirs: () => fc.sample(arrays, { numRuns: theirs, seed: 1, unbiased: true }),
    ours: () => seeds.forEach((seed) => tensorOf(generator, seed).data),
  });
  const [slow, fast] = [(size * theirs) / times.theirs / 1e3, (size * ours) / times.ours / 1e3];
  fills.push([size, slow, fast, fast / slow, `${target} or more`]);
}
report('Dense float32 tensors on the host', fills);

/** The array memory that a fresh process holds after it has made and compared two tensors. */
function arrayMegabytes(size: number): number {
  const script = `
    import { assertClose, sample, tensors } from 'tensorcheck';
    const make = () => sample(tensors({ shape: [${size}] }), { count: 1, seed: ${denseSeeds(1)[0]} })[0];
    await assertClose(make(), make());
    gc();
    await new Promise((resolve) => setTimeout(resolve, 100));
    gc();
    const before = process.memoryUsage().arrayBuffers;
    const pair = [make(), make()];
    await assertClose(...pair);
    console.log(process.memoryUsage().arrayBuffers - before, pair.length);`;
  const args = [...process.execArgv, '--input-type=module', '-e', script];
  return parseInt(spawnSync(process.execPath, args, { encoding: 'utf8' }).stdout) / 2 ** 20;
}

const LARGEST = 2 ** 24;
const scaling: (string | number)[][] = [
  ['elements', 'generate, ms', '×', 'bare array, ms', '×', 'compare, ms', '×', 'arrays, MiB', '×'],
];
let previous: number[] | undefined;
for (const count of [1000, 100, 10, 1]) {
  const size = Math.round(LARGEST / count);
  const [generator, seed] = [tensors({ shape: [size] }), denseSeeds(1)[0]!];
  const actual = tensorOf(generator, seed);
  // Every value differs a little, so that the tolerance is worked out for each.
  const expected = Float64Array.from(actual.data, (value) => value * (1 + 1e-7));
  // Each size makes as many elements in all, and keeps them. One small tensor would get memory that is in the cache.
  const { generate, bare } = await race({
    generate: () => Array.from({ length: count }, () => tensorOf(generator, seed).data),
    bare: () => Array.from({ length: count }, () => new Float32Array(size).fill(1)),
  });
  const { compare } = await race({
    async compare() {
      for (let i = 0; i < count; i++) await assertClose(actual, expected);
    },
  });
  const now = [generate / count, bare / count, compare / count, arrayMegabytes(size)];
  scaling.push([size, ...now.flatMap((value, i) => [value, previous ? value / previous[i]! : ''])]);
  previous = now;
}
report('Ten times the elements (target: at most 12× the time and memory)', scaling);

const shrinking: (string | number)[][] = [['elements', 'calls, median of 9 seeds']];
for (const side of [8, 64, 512, 4096]) {
  const calls: number[] = [];
  for (let seed = 0; seed < 9; seed++) {
    let count = 0;
    const holds = ({ x }: { x: HostTensor }) => (count++, x.get(side >> 1, side - 3) < 2);
    const check = given({ x: tensors({ shape: [side, side] }) }, holds, { seed, database: false });
    await check().catch((error: Falsified) => error.counterexample && calls.push(count));
  }
  shrinking.push([side * side, median(calls)]);
}
report('Finding and shrinking a failure that needs one cell', shrinking);
