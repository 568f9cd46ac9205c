// `crossCheck`: the same code on several backends, held to a reference or to the first of them.
import { type Backend, type Body, checkBackend, type Placed, type Session, type TensorOf } from '../backend/backend.js';
import { toHost } from '../backend/read.js';
import { checkSimulatorOptions } from '../backend/simulator/options.js';
import { Comparer } from '../compare/comparer.js';
import { dataIn } from '../compare/pair.js';
import { checkTolerance, type Tolerance } from '../compare/tolerance.js';
import { type Arbitraries, recordOf, type ValuesOf } from '../core/composite.js';
import { memo } from '../core/memo.js';
import { checkFunction, checkOptions, show } from '../core/options.js';
import type { HazardKind } from '../simulator/findings.js';
import { copyTensors, mapTensors } from '../tensor/traverse.js';
import { deviceSubject } from '../verdict/device-subject.js';
import type { Subject } from '../verdict/subject.js';
import { type Check, defineCheck } from './check.js';
import { type CrossCase, CrossOracle } from './cross-oracle.js';
import { runAsParty } from './party.js';
import { outputsOfAgreeing } from './result-outputs.js';
import { SETTINGS, type Settings } from './settings.js';
import { keepResult, type KeptResult, snapshotInputs } from './snapshot.js';

export interface CrossCheckOptions<A extends Arbitraries, B extends Backend> extends Settings<NoInfer<ValuesOf<A>>> {
  readonly inputs: A;
  /** Called on each backend with the same values. It returns a tensor, an array, a number, or a list or record of them. */
  readonly run: (values: Placed<ValuesOf<A>, TensorOf<B>>, backend: B) => unknown;
  readonly backends: readonly B[];
  /** Computes the right result from host tensors, best in float64. Default: the first backend's result. */
  readonly reference?: (values: ValuesOf<A>) => unknown;
  /** Default `'auto'`, which may call `run` and `reference` again, to learn what rounding can do. */
  readonly tolerance?: Tolerance;
  /** Kinds of hazard that are only notes on the simulator. Default: none. */
  readonly allow?: readonly HazardKind[];
}

/** Runs one party on a case, and leaves the inputs as they were for the next. */
async function isolated(name: string, values: unknown, compute: () => Promise<KeptResult>): Promise<KeptResult> {
  const restore = snapshotInputs(values);
  try {
    return await runAsParty(name, compute);
  } finally {
    restore();
  }
}

/**
 * A test that runs the same code on several backends and compares the results. With fewer than two results to compare
 * it never passes, nor if some output never has a finite value. Each backend sees the inputs as they were generated.
 *
 * @example
 * ```ts
 * import * as tf from '@tensorflow/tfjs-core';
 * import { crossCheck, tensors } from 'tensorcheck';
 * import { tfjs } from 'tensorcheck/tfjs';
 *
 * it('squares alike', crossCheck({
 *   inputs: { x: tensors() },
 *   backends: [tfjs('cpu'), tfjs('wasm')],
 *   run: ({ x }) => tf.square(x),
 * }));
 * ```
 */
export function crossCheck<A extends Arbitraries, B extends Backend>(options: CrossCheckOptions<A, B>): Check {
  const where = 'crossCheck';
  checkOptions(where, options, ['inputs', 'run', 'backends', 'reference', 'tolerance', 'allow', ...SETTINGS]);
  const { allow } = checkSimulatorOptions(where, { allow: options.allow });
  const { inputs, run, backends, reference } = options;
  const generator = recordOf(`${where}: inputs`, inputs);
  const tolerance = checkTolerance(where, options.tolerance ?? 'auto');
  checkFunction(where, 'run', run);
  if (reference !== undefined) checkFunction(where, 'reference', reference);
  const needed = reference ? 1 : 2;
  if (!Array.isArray(backends as unknown) || backends.length < needed) {
    throw new TypeError(
      `${where}: a comparison needs two results: two backends, or one and a reference. backends is ${show(backends)}.`,
    );
  }
  backends.forEach((backend, i) => checkBackend(where, `backends[${i}]`, backend));

  type Values = ValuesOf<A>;
  const bodyOn =
    ({ backend }: Session, values: Values): Body<unknown, KeptResult> =>
    (place) =>
      isolated(backend.name, values, async () => {
        const placed = mapTensors(values, place) as Placed<Values, TensorOf<B>>;
        return keepResult(await toHost(await run(placed, backend as B)));
      });
  const referenceOf =
    reference &&
    ((values: Values) =>
      isolated('the reference', values, async () => keepResult(await toHost(await reference(copyTensors(values))))));

  return defineCheck({
    where,
    generator,
    inputs: Object.keys(inputs),
    settings: options,
    identity: String(run),
    neverIdle: true,
    mayKeepState: true,
    async start(sessions, evidence) {
      const open = await sessions.openParties<unknown>(backends);
      if (open.length < needed) return undefined;
      const resultOn = (session: Session, values: Values) =>
        sessions.verdicts.guard(session).run(bodyOn(session, values));
      // The baseline changes in a case that the simulator cannot run, if it was the simulator.
      const comparers = new Map<Session | undefined, Comparer<Values>>();
      const comparerFor = (baseline: Subject<KeptResult> | undefined) => {
        const session = baseline?.session;
        const expect = async (values: Values) =>
          dataIn((await (session ? resultOn(session, values) : referenceOf?.(values)))?.value);
        return memo(comparers, session, () => new Comparer(tolerance, generator, expect));
      };
      return {
        async test(values, context) {
          const test: CrossCase<Values> = {
            values,
            reference: referenceOf && (() => referenceOf(values)),
            rerun: ({ session }) => resultOn(session, values),
            comparerFor,
          };
          const outputsOf = ({ value }: KeptResult) => dataIn(value);
          const subjects = open.map((session) =>
            deviceSubject(session, { body: bodyOn(session, values), outputsOf }, allow),
          );
          let oracle: CrossOracle<Values> | undefined;
          const oracleFor = (taking: readonly Subject<KeptResult>[]) => (oracle = new CrossOracle(test, taking));
          await sessions.verdicts.decide({ subjects, needed, oracleFor }, context);
          // Shrinking may stop short of any comparison.
          if (oracle?.results.length)
            evidence.add(
              values,
              outputsOfAgreeing(oracle.results, 'the result', tolerance === 'auto' ? undefined : tolerance),
            );
        },
        finish: () => [...comparers.values()].flatMap((comparer) => comparer.finish()),
      };
    },
  });
}
