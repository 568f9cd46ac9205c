// The generator of activations, as plain descriptions. build/activation.ts makes them real.
import type { Arbitrary } from 'fast-check';
import { Gen } from '../core/gen.js';
import { checkOneOf, checkOptions, isPlainObject, show } from '../core/options.js';
import { type Checker, checkTypes, type Drawer, hundredths, numberThat, positive } from './drawable.js';

const PLAIN = [
  'linear',
  'relu',
  'relu6',
  'sigmoid',
  'tanh',
  'softsign',
  'selu',
  'swish',
  'mish',
  'gelu',
  'geluTanh',
  'hardSigmoid',
  'hardSwish',
  'logSigmoid',
  'tanhShrink',
  'softmax',
  'logSoftmax',
] as const;

/** A function that keeps the shape of its input. docs/models.md gives each formula. */
export type Activation =
  | { type: (typeof PLAIN)[number] }
  | { type: 'leakyRelu' | 'prelu' | 'elu' | 'celu'; alpha: number }
  | { type: 'softplus'; beta: number }
  | { type: 'hardShrink' | 'softShrink'; lambda: number }
  | { type: 'hardTanh'; min: number; max: number }
  | { type: 'threshold'; threshold: number; value: number };

export type ActivationType = Activation['type'];

/** The ranges are those in which a network's values mostly lie, so that both sides of each kink are reached. */
const PARAMETERS: Record<Exclude<ActivationType, (typeof PLAIN)[number]>, Record<string, Drawer<number>>> = {
  leakyRelu: { alpha: hundredths(-2, 2) },
  prelu: { alpha: hundredths(-2, 2) },
  elu: { alpha: hundredths(-2, 2, 1) },
  celu: { alpha: hundredths(0.25, 4, 1) },
  softplus: { beta: hundredths(0.25, 4, 1) },
  hardShrink: { lambda: hundredths(0, 1) },
  softShrink: { lambda: hundredths(0, 1) },
  hardTanh: { min: hundredths(-2, 0, -1), max: hundredths(0.01, 2, 1) },
  threshold: { threshold: hundredths(-1, 1), value: hundredths(-2, 2) },
};

const ACTIVATION_TYPES = [...PLAIN, ...Object.keys(PARAMETERS)] as ActivationType[];

const parametersOf = (type: ActivationType) => Object.entries(PARAMETERS[type as keyof typeof PARAMETERS] ?? {});

const finite = numberThat('that is finite', () => true);

/** What a parameter must be for its formula to mean anything. */
function conditionOn(activation: Record<string, unknown>, parameter: string): Checker<number> {
  if (parameter === 'max') return numberThat('above min', (max) => max > Number(activation.min));
  if (parameter === 'lambda') return numberThat('of 0 or more', (lambda) => lambda >= 0);
  return activation.type === 'celu' || activation.type === 'softplus' ? positive : finite;
}

/** Takes a description, or the name of an activation that has no parameters. */
export const checkActivation: Checker<Activation> = (where, name, value) => {
  const activation = typeof value === 'string' ? { type: value } : value;
  if (!isPlainObject(activation)) {
    throw new TypeError(`${where}: ${name} must be like 'relu' or { type: 'elu', alpha: 1 }, but got ${show(value)}.`);
  }
  const type = checkOneOf(where, 'activation', activation.type, ACTIVATION_TYPES);
  const parameters = parametersOf(type).map(([parameter]) => parameter);
  if (typeof value === 'string' && parameters.length > 0) {
    throw new TypeError(
      `${where}: ${type} has parameters. Give { type: '${type}', ${parameters.join(', ')} }, or draw them with activations({ types: ['${type}'] }).`,
    );
  }
  checkOptions(`${where}: ${name}`, activation, ['type', ...parameters]);
  for (const key of parameters) conditionOn(activation, key)(where, `${name}.${key}`, activation[key]);
  return { ...activation } as Activation;
};

export function activationDrawer(types: readonly ActivationType[] = ACTIVATION_TYPES): Drawer<Activation> {
  return (source) =>
    source.span('activation', () => {
      const type = source.pick(types);
      return { type, ...Object.fromEntries(parametersOf(type).map(([name, draw]) => [name, draw(source)])) };
    }) as Activation;
}

export interface ActivationOptions {
  /** Default: all of them. */
  readonly types?: readonly ActivationType[];
}

/**
 * Activations that keep the shape, with drawn parameters. They shrink toward the first type: by default, `linear`.
 *
 * @param options `types` defaults to all of them.
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { activations } from 'tensorcheck/models';
 *
 * console.log(sample(activations({ types: ['relu', 'elu'] }), { count: 3 }));
 * ```
 */
export function activations(options: ActivationOptions = {}): Arbitrary<Activation> {
  const where = 'activations';
  checkOptions(where, options, ['types']);
  return new Gen(where, activationDrawer(checkTypes(where, options.types, ACTIVATION_TYPES)));
}
