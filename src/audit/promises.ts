// Which values a backend can be blamed for. Where nothing is promised, backends are only held against each other.
import { itemAt } from '../core/present.js';
import { FLOAT32 } from '../tensor/float-format.js';
import type { Args } from './cases.js';
import { promisesNonFinite } from './catalogue/index.js';
import type { Target } from './judge.js';
import type { Operation } from './operation.js';
import { entriesIn, inputTensors } from './traits.js';

/** The shading languages say how good a division is only for divisors up to here. */
const GREATEST_DIVISOR = 2 ** 126;

/** Both WGSL and GLSL may assume that no input is NaN or infinite, and may flush subnormal ones. */
function isOpenInShaders(inputs: readonly number[], targets: readonly Target[]): boolean {
  const isSafe = (value: number) =>
    value === 0 || (Math.abs(value) >= FLOAT32.minNormal && Math.abs(value) <= GREATEST_DIVISOR);
  return targets.some(({ open }) => open) || !inputs.every(isSafe);
}

/** The targets with no bound on the cells whose value is open, or `targets` itself if there are none. */
function without(targets: readonly Target[], isOpen: (value: number) => boolean): readonly Target[] {
  if (!entriesIn(targets).some(isOpen)) return targets;
  return targets.map((target) => ({
    ...target,
    error: target.data.map((value, i) => (isOpen(value) ? Infinity : itemAt(target.error, i))),
  }));
}

/**
 * The targets that hold on these backends: `targets` itself if all do, a copy with no bound on some cells, or
 * undefined if no value is promised. Shapes and dtypes always are.
 */
export function promisedOf(
  row: Operation,
  backends: readonly string[],
  args: Args,
  targets: readonly Target[],
): readonly Target[] | undefined {
  const inputs = entriesIn(inputTensors(args));
  const finiteResults = entriesIn(targets).every(Number.isFinite);
  // WGSL may also assume that no result is NaN or infinite.
  if (backends.includes('tfjs-webgpu') && (!finiteResults || isOpenInShaders(inputs, targets))) return undefined;
  const onWebGl = backends.includes('tfjs-webgl');
  if (onWebGl && isOpenInShaders(inputs, targets)) return undefined;
  if (!promisesNonFinite(row)) {
    return inputs.every(Number.isFinite) ? without(targets, (value) => !Number.isFinite(value)) : undefined;
  }
  // TensorFlow.js's GLSL has code of its own to give NaN, but leaves an infinity such as log(0) to the driver.
  return onWebGl ? without(targets, (value) => Math.abs(value) === Infinity) : targets;
}
