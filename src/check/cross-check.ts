// `crossCheck`: the same code on several backends, held to a reference or to the first of them.
import { isDeepStrictEqual } from 'node:util';
import { type Backend, type Body, checkBackend, type Placed, type Session, type TensorOf } from '../backend/backend.js';
import { toHost } from '../backend/read.js';
import { raiseIfAny } from '../compare/compare.js';
import { Comparer } from '../compare/comparer.js';
import { dataIn, pairResults } from '../compare/pair.js';
import { checkTolerance, type Tolerance } from '../compare/tolerance.js';
import { type Arbitraries, recordOf, type ValuesOf } from '../core/composite.js';
import { checkFunction, checkOptions, show } from '../core/options.js';
import { copyTensors, mapTensors } from '../tensor/traverse.js';
import { type Check, defineCheck } from './check.js';
import { onMachines } from './on-machines.js';
import { runAsParty } from './party.js';
import { rerunOn } from './rerun.js';
import { outputsOfAgreeing } from './result-outputs.js';
import { SETTINGS, type Settings } from './settings.js';
import { SimulatorFallback } from './simulator-fallback.js';
import { keepResult, type KeptResult, sharedStores, snapshotInputs, withScrambled } from './snapshot.js';

export interface CrossCheckOptions<A extends Arbitraries, B extends Backend> extends Settings<NoInfer<ValuesOf<A>>> {
  readonly inputs: A;
  /** Called on each backend with the same values. It returns a tensor, an array, a number, or a list or record of them. */
  readonly run: (values: Placed<ValuesOf<A>, TensorOf<B>>, backend: B) => unknown;
  readonly backends: readonly B[];
  /** Computes the right result from host tensors, best in float64. Default: the first backend's result. */
  readonly reference?: (values: ValuesOf<A>) => unknown;
  /** Default `'auto'`, which may call `run` and `reference` again, to learn what rounding can do. */
  readonly tolerance?: Tolerance;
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
 * Where two parties write into one array, the second finds the first's answer in each cell that it forgets to write.
 * So it runs again without that help, provided that the first can do without it too: the array may be a constant.
 */
async function ownResult(expected: KeptResult, expect: () => Promise<KeptResult>, compute: () => Promise<KeptResult>) {
  const first = await compute();
  const shared = sharedStores(first, expected);
  if (shared.length === 0) return first.value;
  const again = await withScrambled(shared, expect).catch(() => undefined);
  return isDeepStrictEqual(again?.value, expected.value) ? (await withScrambled(shared, compute)).value : first.value;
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
  checkOptions(where, options, ['inputs', 'run', 'backends', 'reference', 'tolerance', ...SETTINGS]);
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

  const bodyOn =
    (session: Session, values: ValuesOf<A>): Body<unknown, KeptResult> =>
    async (place) => {
      const placed = mapTensors(values, place) as Placed<ValuesOf<A>, TensorOf<B>>;
      return keepResult(await toHost(await run(placed, session.backend as B)));
    };
  const resultOn = (session: Session, values: ValuesOf<A>) =>
    isolated(session.backend.name, values, () => session.run(bodyOn(session, values)));
  const simulatorFor = (session: Session, values: ValuesOf<A>) =>
    rerunOn(session, async (place) => {
      const { value } = await isolated(session.backend.name, values, async () => bodyOn(session, values)(place));
      return dataIn(value);
    });

  /** `first` is the first of `open`, and stands in for a missing reference. */
  function comparisonOf(first: Session, open: readonly Session[]) {
    const baseline = reference ? 'the reference' : first.backend.name;
    // The simulator goes first, so that no driver is given a shader that does not end.
    const others = (reference ? open : open.slice(1)).toSorted((a, b) => Number(!a.simulated) - Number(!b.simulated));
    const scout = !reference && !first.simulated && others[0]?.simulated ? others[0] : undefined;
    const expectedOf = (values: ValuesOf<A>) =>
      reference
        ? isolated(baseline, values, async () => keepResult(await toHost(await reference(copyTensors(values)))))
        : resultOn(first, values);
    const comparer = new Comparer(tolerance, generator, async (values) => dataIn((await expectedOf(values)).value));
    return {
      async compare(values: ValuesOf<A>) {
        if (scout) await resultOn(scout, values);
        const expected = await expectedOf(values);
        const results = reference ? [] : [expected.value];
        for (const session of others) {
          const { name } = session.backend;
          const parties = {
            heading: `${name} differs from ${baseline}`,
            kind: name,
            reference: reference !== undefined,
          };
          const actual = await ownResult(
            expected,
            () => expectedOf(values),
            () => resultOn(session, values),
          );
          results.push(actual);
          const pairs = pairResults(actual, expected.value, parties);
          const disagreements = await comparer.compare(values, pairs, {
            rerun: simulatorFor(session, values),
            ranOn: session.simulated ? 'simulator' : 'driver',
            expectedFrom: reference ? 'reference' : (simulatorFor(first, values) ?? 'black box'),
          });
          pairs.forEach((pair, i) => raiseIfAny(disagreements[i], pair, parties));
        }
        return outputsOfAgreeing(results, 'the result', tolerance === 'auto' ? undefined : tolerance);
      },
      finish: () => comparer.finish(),
    };
  }

  return defineCheck({
    where,
    generator,
    inputs: Object.keys(inputs),
    settings: options,
    identity: String(run),
    neverIdle: true,
    async start(sessions, evidence) {
      const open = await sessions.openParties<unknown>(backends);
      const [first] = open;
      if (!first || open.length < needed) return undefined;
      const fallback = new SimulatorFallback(open, needed);
      const all = comparisonOf(first, open);
      const rest = comparisonOf(fallback.rest[0] ?? first, fallback.rest);
      return {
        async test(values, context) {
          const withSimulator = () => onMachines(open, context, () => all.compare(values));
          evidence.add(values, await fallback.run(withSimulator, () => rest.compare(values)));
        },
        finish() {
          fallback.conclude(sessions);
          return [...all.finish(), ...rest.finish()];
        },
      };
    },
  });
}
