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
import { discard, isDiscard } from '../core/assume.js';
import { type Arbitraries, recordOf, type ValuesOf } from '../core/composite.js';
import { CheckError, messageOf } from '../core/errors.js';
import type { CaseContext } from '../core/minimize.js';
import { checkFunction, checkOptions } from '../core/options.js';
import { isArbitrary } from '../core/source.js';
import type { HostTensor } from '../tensor/host-tensor.js';
import { copyTensors, mapTensors } from '../tensor/traverse.js';
import { awaitingAssertions, stopTrackingAssertions } from './assert-close.js';
import { BodyResults } from './body-result.js';
import { type Check, defineCheck } from './check.js';
import { rollOf } from './devices.js';
import type { Output } from './evidence.js';
import { onMachines } from './on-machines.js';
import type { Sessions } from './sessions.js';
import { SETTINGS, type Settings } from './settings.js';
import { snapshotInputs } from './snapshot.js';

type Values = Record<string, unknown>;
type Chooser = (values: Values) => unknown;

export interface GivenSettings<Inputs, B extends Backend> extends Settings<Inputs & { readonly backend?: unknown }> {
  /**
   * Where the tensors are made: on one backend, or on one from an arbitrary such as `devices()`, which becomes the
   * input `backend` if it is not an input already. Default: on the host.
   */
  readonly on?: B | Arbitrary<B>;
}

export interface ChoosingSettings<Inputs, B extends Backend> extends Settings<Inputs> {
  /** Picks, from each case's inputs, the backend on which its tensors are made. */
  readonly on: (inputs: Inputs) => B;
}

type Body<A extends Arbitraries, B> = (values: Placed<ValuesOf<A>, TensorOf<B>>, backend: B) => unknown;

/** The backends among the inputs, or one level down. TypeScript types the body before it reads what `on` returns. */
type BackendsIn<V> = Extract<V[keyof V] | { [K in keyof V]: V[K][keyof V[K]] }[keyof V], Backend>;
type LikelyBackend<V> = [BackendsIn<V>] extends [never] ? Backend : BackendsIn<V>;

/** Given as `on`, these functions lack their parentheses. */
const UNCALLED = ['cpu', 'webgpu', 'simulator', 'tfjs', 'devices'];

const HOST = cpu();

/** A body that names NaN, or that expects an infinity or an empty list in so many words, is plainly about those. */
const ABOUT_BLANKS = /\bNaN\b|[,:]\s*(-?Infinity|\[\s*\])\s*[)}]|fill\(-?Infinity/;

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
  checkOptions(where, settings, [...SETTINGS, 'on']);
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
    async start(sessions, evidence) {
      const results = new BodyResults();
      const intended = ABOUT_BLANKS.test(String(body));
      const call = async (values: Values, placed: unknown, backend: Backend) => {
        // An example is the user's own object, and is shown again if it fails.
        const restore = settings.examples?.includes(values) ? snapshotInputs(values) : undefined;
        const judged = async () => results.judge(await body(placed as never, backend));
        const outputs = await awaitingAssertions(judged).finally(restore);
        return intended ? outputs.map((output) => ({ ...output, intended })) : outputs;
      };
      const runOn = (session: Session, values: Values, context: CaseContext) =>
        onMachines(
          [session],
          context,
          () => session.run((place) => call(values, mapTensors(values, place), session.backend)),
          // A body that compares nothing has not shown that it expects a NaN.
          (outputs) => intended || outputs.length > 0,
        );
      const trial = (test: (values: Values, context: CaseContext) => Promise<Output[]>) => ({
        test: async (values: Values, context: CaseContext) => evidence.add(values, await test(values, context)),
        finish: () => results.notes(),
        close: stopTrackingAssertions,
      });
      if (choose) {
        const sessionFor = lazySessions(where, all, choose, sessions);
        return sessionFor && trial(async (values, context) => runOn(await sessionFor(values), values, context));
      }
      if (!fixed) return trial((values) => call(values, settings.examples ? copyTensors(values) : values, HOST));
      const session = await sessions.open(fixed);
      return session && trial((values, context) => runOn(session, values, context));
    },
  });
}
