// The generators of optimizers, and buildOptimizer().
import type { Optimizer } from '@tensorflow/tfjs-core';
import type { Arbitrary } from 'fast-check';
import { loadLayers } from '../backend/tfjs/load.js';
import type { Drawable } from '../core/composite.js';
import { Gen } from '../core/gen.js';
import { checkBoolean, checkOneOf, checkOptions, isPlainObject, show } from '../core/options.js';
import { present } from '../core/present.js';
import { type Checker, checkTypes, DrawableOptions, type Drawer, hundredths, positive, share } from './drawable.js';

/** The arguments of each function of `tf.train`, in their order. */
const ARGUMENTS = {
  sgd: ['learningRate'],
  momentum: ['learningRate', 'momentum', 'useNesterov'],
  adagrad: ['learningRate', 'initialAccumulatorValue'],
  adadelta: ['learningRate', 'rho', 'epsilon'],
  rmsprop: ['learningRate', 'decay', 'momentum', 'epsilon', 'centered'],
  adam: ['learningRate', 'beta1', 'beta2', 'epsilon'],
  adamax: ['learningRate', 'beta1', 'beta2', 'epsilon', 'decay'],
} as const;

export type OptimizerType = keyof typeof ARGUMENTS;

const OPTIMIZER_TYPES = Object.keys(ARGUMENTS) as OptimizerType[];

interface Hyperparameters {
  /** Above 0. Default: 0.0001 to 0.9. */
  learningRate: number;
  /** From 0 up to 1. Default: 0 to 0.99. */
  momentum: number;
  /** Default: either. */
  useNesterov: boolean;
  /** Above 0. Default: 0.01 to 1. */
  initialAccumulatorValue: number;
  /** From 0 up to 1. Default: 0 to 0.99. */
  rho: number;
  /** Above 0. Default: a power of ten from 1e-8 to 0.1. */
  epsilon: number;
  /** From 0 up to 1. Default: 0 to 0.99. */
  decay: number;
  /** Default false, since in TensorFlow.js 4.22 a centered step turns each weight whose gradient is 0 into NaN. */
  centered: boolean;
  /** From 0 up to 1. Default: 0 to 0.95. */
  beta1: number;
  /** From 0 up to 1. Default: 0.95 to 0.999. */
  beta2: number;
}

/** The name of a function of `tf.train`, and its arguments. */
export type OptimizerConfig = {
  [T in OptimizerType]: { type: T } & Pick<Hyperparameters, (typeof ARGUMENTS)[T][number]>;
}[OptimizerType];

export type OptimizerOptions = {
  /** Default: `optimizerTypes()`. */
  readonly type?: Drawable<OptimizerType>;
} & { readonly [K in keyof Hyperparameters]?: Drawable<Hyperparameters[K]> };

const HYPERPARAMETERS: Record<keyof Hyperparameters, [check: Checker<unknown>, byDefault: Drawer<unknown>]> = {
  learningRate: [positive, (source) => Number(`${source.integer(1, 9)}e-${source.integer(1, 4)}`)],
  momentum: [share, hundredths(0, 0.99)],
  useNesterov: [checkBoolean, (source) => source.boolean()],
  initialAccumulatorValue: [positive, hundredths(0.01, 1, 1)],
  rho: [share, hundredths(0, 0.99)],
  epsilon: [positive, (source) => Number(`1e-${source.integer(1, 8)}`)],
  decay: [share, hundredths(0, 0.99)],
  centered: [checkBoolean, () => false],
  beta1: [share, hundredths(0, 0.95)],
  beta2: [share, (source) => source.integer(950, 999) / 1000],
};

const NAMES = Object.keys(HYPERPARAMETERS) as (keyof Hyperparameters)[];

const checkType: Checker<OptimizerType> = (where, name, value) => checkOneOf(where, name, value, OPTIMIZER_TYPES);

export interface OptimizerTypeOptions {
  /** Default: all seven. */
  readonly types?: readonly OptimizerType[];
}

/**
 * The names of the optimizers in `tf.train`. They shrink toward the first: by default, `sgd`.
 *
 * @param options `types` defaults to all seven.
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { optimizerTypes } from 'tensorcheck/models';
 *
 * console.log(sample(optimizerTypes({ types: ['sgd', 'adam'] }), { count: 3 }));
 * ```
 */
export function optimizerTypes(options: OptimizerTypeOptions = {}): Arbitrary<OptimizerType> {
  const where = 'optimizerTypes';
  checkOptions(where, options, ['types']);
  const types = checkTypes(where, options.types, OPTIMIZER_TYPES);
  return new Gen(where, (source) => source.pick(types));
}

/**
 * Optimizers with valid hyperparameters. One that is given applies to each type that has it. They shrink toward `sgd`
 * with a learning rate of 0.1.
 *
 * @param options Default: any type, with a learning rate from 0.0001 to 0.9.
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { optimizers } from 'tensorcheck/models';
 *
 * console.log(sample(optimizers({ type: 'adam', learningRate: 0.01 }), { count: 3 }));
 * ```
 */
export function optimizers(options: OptimizerOptions = {}): Arbitrary<OptimizerConfig> {
  const where = 'optimizers';
  checkOptions(where, options, ['type', ...NAMES]);
  const drawable = new DrawableOptions(where, options);
  const drawType = drawable.get('type', checkType, (source) => source.pick(OPTIMIZER_TYPES));
  if (typeof options.type === 'string')
    checkOptions(`${where}: ${options.type}`, options, ['type', ...ARGUMENTS[options.type]]);
  const drawers = new Map(NAMES.map((name) => [name, drawable.get(name, ...HYPERPARAMETERS[name])]));
  return new Gen(where, (source) => {
    const type = drawType(source);
    const entries = ARGUMENTS[type].map(
      (name) => [name, source.span(name, () => present(drawers.get(name))(source))] as const,
    );
    return { type, ...Object.fromEntries(entries) } as OptimizerConfig;
  });
}

/**
 * A new TensorFlow.js optimizer. In a check on a TensorFlow.js backend, it is disposed with the case.
 *
 * @example
 * ```ts
 * import { given } from 'tensorcheck';
 * import { buildOptimizer, optimizers } from 'tensorcheck/models';
 * import { tfjs } from 'tensorcheck/tfjs';
 *
 * it(
 *   'builds any optimizer',
 *   given({ config: optimizers() }, ({ config }) => void buildOptimizer(config), { on: tfjs('cpu') }),
 * );
 * ```
 */
export function buildOptimizer(config: OptimizerConfig): Optimizer {
  const where = 'buildOptimizer';
  if (!isPlainObject(config))
    throw new TypeError(`${where}: expected a value of optimizers(), but got ${show(config)}.`);
  const type = checkType(where, 'type', config.type);
  checkOptions(where, config, ['type', ...ARGUMENTS[type]]);
  const args = ARGUMENTS[type].map((name) => HYPERPARAMETERS[name][0](where, name, Reflect.get(config, name)));
  return Reflect.apply(loadLayers(where).tf.train[type], undefined, args) as Optimizer;
}
