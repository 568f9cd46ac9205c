// gradCheck(): holds TensorFlow.js's gradients against central differences, and against other backends.
import type { Tensor } from '@tensorflow/tfjs-core';
import { type Backend, checkBackend, type Placed } from '../backend/backend.js';
import { tfjs } from '../backend/tfjs/backend.js';
import { loadLayers } from '../backend/tfjs/load.js';
import { type Check, defineCheck } from '../check/check.js';
import { heldIn } from '../check/evidence.js';
import { SETTINGS, type Settings } from '../check/settings.js';
import { Comparer } from '../compare/comparer.js';
import { checkTolerance, type Tolerance } from '../compare/tolerance.js';
import { learnTypical, type Typical } from '../compare/typical.js';
import { type Arbitraries, recordOf, type ValuesOf } from '../core/composite.js';
import { checkFunction, checkInteger, checkOneOf, checkOptions, show } from '../core/options.js';
import { Differentiable } from './differentiable.js';
import { Evidence } from './evidence.js';
import { againstDifferences, Rival, type Tally } from './judge.js';
import { ignoreUnlessFatal, Point, type Setup } from './point.js';

export interface GradCheckOptions<A extends Arbitraries> extends Settings<NoInfer<ValuesOf<A>>> {
  readonly inputs: A;
  /** The function to differentiate. It is synchronous, and returns a float32 tensor or a list or record of them. */
  readonly run: (values: Placed<ValuesOf<A>, Tensor>, backend: Backend<Tensor>) => unknown;
  /** Differences are taken on the first that is present. Default: `tfjs('cpu')`, `tfjs('wasm')` and `tfjs('webgpu')`. */
  readonly backends?: readonly Backend<Tensor>[];
  /** The inputs to differentiate by, or parts of them, such as `'args[0]'`. Default: every float32 tensor. */
  readonly wrt?: readonly string[];
  /** How many cells of each case are held against differences. Backends are compared in all. Default 32. */
  readonly cells?: number;
  /** For the comparison between backends. Default `'auto'`. */
  readonly tolerance?: Tolerance;
}

const where = 'gradCheck';

function checkBackends(backends: unknown): readonly Backend<Tensor>[] {
  if (!Array.isArray(backends) || backends.length === 0)
    throw new TypeError(`${where}: backends must be a list like [tfjs('cpu')], but got ${show(backends)}.`);
  for (const [i, backend] of backends.entries()) {
    const { name } = checkBackend(where, `backends[${i}]`, backend);
    if (!name.startsWith('tfjs'))
      throw new TypeError(`${where}: backends[${i}] is ${name}, which has no gradients. Use tfjs().`);
  }
  return backends as Backend<Tensor>[];
}

function checkWrt(wrt: unknown, inputs: readonly string[]): void {
  if (!Array.isArray(wrt) || wrt.length === 0 || !wrt.every((part) => typeof part === 'string'))
    throw new TypeError(`${where}: wrt must be a list of one or more names of inputs, but got ${show(wrt)}.`);
  for (const part of wrt)
    if (!inputs.includes(part)) checkOneOf(`${where}: wrt`, 'input', part.split(/[.[]/)[0], inputs);
}

/**
 * A test that holds the gradient that TensorFlow.js gives for `run` against central differences, and compares it
 * between backends. Cells beside a kink are set aside. It needs `@tensorflow/tfjs-layers`, which brings the gradients.
 *
 * @param options Default: by every float32 tensor, on cpu, wasm and webgpu, with 32 cells of each case held against
 *   differences.
 * @example
 * ```ts
 * import * as tf from '@tensorflow/tfjs-core';
 * import { tensors } from 'tensorcheck';
 * import { gradCheck, tfjs } from 'tensorcheck/tfjs';
 *
 * const inputs = { x: tensors({ shape: [2, 3] }) };
 * it('differentiates softmax', gradCheck({ inputs, run: ({ x }) => tf.softmax(x), backends: [tfjs('cpu')] }));
 * ```
 */
export function gradCheck<A extends Arbitraries>(options: GradCheckOptions<A>): Check {
  checkOptions(where, options, ['inputs', 'run', 'backends', 'wrt', 'cells', 'tolerance', ...SETTINGS]);
  const { inputs, run, wrt } = options;
  const generator = recordOf(`${where}: inputs`, inputs);
  checkFunction(where, 'run', run);
  const backends = checkBackends(options.backends ?? [tfjs('cpu'), tfjs('wasm'), tfjs('webgpu')]);
  if (wrt !== undefined) checkWrt(wrt, Object.keys(inputs));
  const cells = checkInteger(where, 'cells', options.cells ?? 32, 1);
  const tolerance = checkTolerance(where, options.tolerance ?? 'auto');

  return defineCheck({
    where,
    generator,
    inputs: Object.keys(inputs),
    settings: options,
    identity: String(run),
    neverIdle: true,
    async start(sessions, outputs) {
      const [baseline, ...others] = (await sessions.openParties(backends)).map((session) =>
        sessions.verdicts.guard(session),
      );
      if (!baseline) return undefined;

      const code = new Differentiable<ValuesOf<A>>(loadLayers(where).tf, run as (placed: unknown) => unknown, wrt);
      let typical: Promise<Typical> | undefined;
      const setup: Setup<ValuesOf<A>> = {
        code,
        baseline,
        typical: () =>
          (typical ??= learnTypical(generator, (values) => code.forward(baseline, values).catch(ignoreUnlessFatal))),
      };
      const comparer = new Comparer(tolerance, generator, async (values) =>
        (await code.gradients(baseline, values)).map(({ data }) => data),
      );
      const rivals = others.map((session) => new Rival(setup, session, tolerance, comparer));
      const evidence = new Evidence();
      return {
        async test(values) {
          if (code.variablesIn(values).every(({ tensor }) => tensor.shape.includes(0))) {
            const among = wrt ? show(wrt) : 'the inputs';
            return evidence.setAside(`no float32 tensor in ${among} had a cell to differentiate by. Generate one.`);
          }
          const point = await Point.at(setup, values);
          if (!point) return evidence.setAside("a result was not finite. Narrow elements to the function's domain.");
          const differences = await againstDifferences(setup, point, cells);
          const compared: Tally[] = [];
          for (const rival of rivals) compared.push(await rival.check(point));
          evidence.weigh(differences, compared);
          outputs.add(
            values,
            point.gradients.map(({ data }, i) => ({
              name: `the gradient for ${point.variables[i]?.path}`,
              held: heldIn(data),
              remedy: 'Narrow its elements to where the function has a slope, or leave it out with wrt.',
            })),
          );
        },
        finish: () => evidence.conclude(code.reached, wrt),
      };
    },
  });
}
