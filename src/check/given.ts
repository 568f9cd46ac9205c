// `given`: a property in the user's own words, with its tensors on any backend.
import type { Arbitrary } from 'fast-check';
import {
  type Backend,
  checkBackend,
  isSameBackend,
  type Placed,
  type Session,
  type TensorOf,
} from '../backend/backend.js';
import { cpu } from '../backend/cpu.js';
import { checkSimulatorOptions } from '../backend/simulator/options.js';
import { discard, isDiscard } from '../core/assume.js';
import { type Arbitraries, recordOf, type ValuesOf } from '../core/composite.js';
import { CheckError, messageOf } from '../core/errors.js';
import type { CaseContext } from '../core/minimize.js';
import { checkFunction, checkOptions } from '../core/options.js';
import { isArbitrary } from '../core/source.js';
import type { HazardKind } from '../simulator/findings.js';
import type { AnyTensor, HostTensor } from '../tensor/host-tensor.js';
import { copyTensors, mapTensors } from '../tensor/traverse.js';
import { deviceSubject } from '../verdict/device-subject.js';
import { toleratedBy } from '../verdict/policy.js';
import { stopTrackingAssertions } from './assert-close.js';
import { bodyOracle, namesBlanks } from './body-oracle.js';
import { Callback, type Heard } from './callback.js';
import { type Check, defineCheck } from './check.js';
import { rollOf } from './devices.js';
import type { Output } from './evidence.js';
import type { Sessions } from './sessions.js';
import { SETTINGS, type Settings } from './settings.js';
import { snapshotInputs } from './snapshot.js';
import type { CheckedCase } from './verdicts.js';

type Values = Record<string, unknown>;
type Chooser = (values: Values) => unknown;

export interface GivenSettings<Inputs, B extends Backend> extends Settings<Inputs & { readonly backend?: unknown }> {
  /**
   * Where the tensors are made: on one backend, or on one from an arbitrary such as `devices()`, which becomes the
   * input `backend` if it is not an input already. Default: on the host.
   */
  readonly on?: B | Arbitrary<B>;
  /** Kinds of hazard that are only notes on the simulator. `'domain-error'` says that a NaN is meant. Default: none. */
  readonly allow?: readonly HazardKind[];
}

export interface ChoosingSettings<Inputs, B extends Backend> extends Settings<Inputs> {
  /** Picks, from each case's inputs, the backend on which its tensors are made. */
  readonly on: (inputs: Inputs) => B;
  /** As in `GivenSettings`. */
  readonly allow?: readonly HazardKind[];
}

type Body<A extends Arbitraries, B> = (values: Placed<ValuesOf<A>, TensorOf<B>>, backend: B) => unknown;

/** The backends among the inputs, or one level down. TypeScript types the body before it reads what `on` returns. */
type BackendsIn<V> = Extract<V[keyof V] | { [K in keyof V]: V[K][keyof V[K]] }[keyof V], Backend>;
type LikelyBackend<V> = [BackendsIn<V>] extends [never] ? Backend : BackendsIn<V>;

/** Given as `on`, these functions lack their parentheses. */
const UNCALLED = ['cpu', 'webgpu', 'simulator', 'tfjs', 'devices'];

const HOST = cpu();

/** Poison is reported before the body's own failure, which may yet have another cause. */
const advise: CheckedCase<Heard>['advise'] = (failure, { outcome }) => {
  const thrown = failure.code === 'never-written' && 'result' in outcome && outcome.result.failure;
  return { failure, hints: thrown ? [{ code: 'also-threw', error: thrown.error }] : [] };
};

/** An arbitrary of backends is drawn as one of the inputs, so that it is shrunk, shown and replayed with them. */
function withBackendInput(where: string, inputs: Arbitraries, on: Arbitrary<unknown>): [Arbitraries, Chooser] {
  const own = Object.keys(inputs).find((name) => inputs[name] === on);
  if (own !== undefined) return [inputs, (values) => values[own]];
  if (!Object.hasOwn(inputs, 'backend')) return [{ backend: on, ...inputs }, ({ backend }) => backend];
  throw new TypeError(
    `${where}: on is an arbitrary, which clashes with the input named backend. To run on that input, write on: ({ backend }) => backend.`,
  );
}

/** Opens each backend when a case first needs it. Undefined if there is none to draw. */
function lazySessions(where: string, inputs: Arbitraries, choose: Chooser, sessions: Sessions) {
  const rolls = Object.values(inputs).flatMap((arbitrary) => rollOf(arbitrary) ?? []);
  const skips = new Map(rolls.flatMap(({ skipped }) => skipped.map((skip) => [skip.name, skip])));
  sessions.skipped.push(...skips.values());
  if (rolls.some(({ present }) => present.length === 0)) return undefined;
  const known: Backend[] = [];
  return async (values: Values): Promise<Session> => {
    try {
      const chosen = checkBackend(where, 'what on gives', choose(values));
      // A function like ({ name }) => tfjs(name) makes a new object for each case.
      const same = known.find((other) => isSameBackend(other, chosen));
      if (!same) known.push(chosen);
      return (await sessions.open(same ?? chosen)) ?? discard();
    } catch (cause) {
      // No fault of the code under test, so there is nothing to shrink.
      throw cause instanceof CheckError || isDiscard(cause) ? cause : new CheckError(messageOf(cause), { cause });
    }
  };
}

/**
 * A test that runs `body` on many generated inputs, and shrinks the first on which it fails. The body fails by
 * throwing, by rejecting, or by returning false, a list of booleans with a false in it, or such a bool tensor. Its
 * second argument is the backend that holds the tensors.
 *
 * @example
 * ```ts
 * import { given, tensors } from 'tensorcheck';
 *
 * it('squares are not negative', given({ x: tensors() }, ({ x }) => x.data.every((value) => value * value >= 0)));
 * ```
 */
export function given<A extends Arbitraries, B extends Backend = Backend<HostTensor>>(
  inputs: A,
  body: Body<A, NoInfer<B>>,
  settings?: GivenSettings<NoInfer<ValuesOf<A>>, B>,
): Check;
export function given<A extends Arbitraries, B extends Backend = LikelyBackend<ValuesOf<A>>>(
  inputs: A,
  body: Body<A, NoInfer<B>>,
  settings: ChoosingSettings<NoInfer<ValuesOf<A>>, B>,
): Check;
export function given(
  inputs: Arbitraries,
  body: (values: never, backend: Backend) => unknown,
  settings: GivenSettings<Values, Backend> | ChoosingSettings<Values, Backend> = {},
): Check {
  const where = 'given';
  recordOf(`${where}: inputs`, inputs);
  checkFunction(where, 'the body', body);
  checkOptions(where, settings, [...SETTINGS, 'on', 'allow']);
  const { allow } = checkSimulatorOptions(where, { allow: settings.allow });
  const { on } = settings;
  const picks = typeof on === 'function' && !UNCALLED.includes(on.name);
  const [all, choose] = isArbitrary(on) ? withBackendInput(where, inputs, on) : [inputs, picks ? on : undefined];
  const fixed = on === undefined || choose ? undefined : checkBackend(where, 'on', on);
  return defineCheck<Values>({
    where,
    generator: recordOf(`${where}: inputs`, all),
    inputs: Object.keys(all),
    settings,
    identity: String(body),
    mayKeepState: true,
    async start(sessions, evidence) {
      const callback = new Callback(where, 'the body');
      const intended = toleratedBy(allow).includes('domain-error') || namesBlanks(body);
      const oracle = bodyOracle(body, intended);
      const call = (values: Values, placed: unknown, backend: Backend) => {
        // An example is the user's own object, and is shown again if it fails.
        const restore = settings.examples?.includes(values) ? snapshotInputs(values) : undefined;
        return callback.hear(() => body(placed as never, backend)).finally(restore);
      };
      const onHost = async (values: Values) => {
        const { failure, outputs } = await call(values, settings.examples ? copyTensors(values) : values, HOST);
        if (failure) throw failure.error;
        return outputs;
      };
      const runOn = async (session: Session, values: Values, context: CaseContext) => {
        // The case may be run again, and must then find its inputs as they were.
        const restore = snapshotInputs(values);
        const code = {
          body(place: (tensor: AnyTensor) => unknown) {
            restore();
            return call(values, mapTensors(values, place), session.backend);
          },
          outputsOf: ({ data }: Heard) => data,
        };
        const subjects = [deviceSubject(session, code, allow)];
        const { result } = await sessions.verdicts.decide({ subjects, oracleFor: () => oracle, advise }, context);
        return result.outputs;
      };
      const trial = (test: (values: Values, context: CaseContext) => Promise<Output[]>) => ({
        async test(values: Values, context: CaseContext) {
          const outputs = await test(values, context);
          evidence.add(values, intended ? outputs.map((output) => ({ ...output, intended })) : outputs);
        },
        finish: () => sessions.verdicts.note(...callback.notes()),
        close: stopTrackingAssertions,
      });
      if (choose) {
        const sessionFor = lazySessions(where, all, choose, sessions);
        return sessionFor && trial(async (values, context) => runOn(await sessionFor(values), values, context));
      }
      if (!fixed) return trial(onHost);
      const session = await sessions.open(fixed);
      return session && trial((values, context) => runOn(session, values, context));
    },
  });
}
