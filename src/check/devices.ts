// `devices`: an arbitrary of the backends that are present.
import { inspect } from 'node:util';
import type { Arbitrary } from 'fast-check';
import { type Backend, BACKEND_NAMES, checkBackend } from '../backend/backend.js';
import { backendNamed } from '../backend/by-name.js';
import { absenceOf } from '../backend/presence.js';
import { type ChoiceKind, fieldsOf } from '../core/choice.js';
import { CheckError } from '../core/errors.js';
import { Gen } from '../core/gen.js';
import { show } from '../core/options.js';
import type { Skip } from '../report/summary.js';
import { readEnvironment } from './environment.js';
import { isListed, LEFT_OUT } from './sessions.js';

/** The backends that a `devices()` draws among, and those that it cannot. */
export interface Roll {
  readonly present: readonly Backend[];
  readonly skipped: readonly Skip[];
}

/** Calls the roll once for each state of the environment, since looking for drivers takes time. */
function rollCaller(all: readonly Backend[], eachIsNeeded: boolean): () => Roll {
  const rolls = new Map<string, Roll>();
  const call = (): Roll => {
    const { backends: listed, require } = readEnvironment();
    // A browser and the simulator are only for those who ask for them, by giving the list or in the variable.
    const isOptional = (name: string) => name === 'tfjs-webgl' || name === 'simulator';
    const backends = all.filter(({ name }) => eachIsNeeded || !isOptional(name) || listed?.includes(name));
    const wanted = backends.filter(({ name }) => isListed(listed, name));
    const reasons = new Map(
      backends.map((backend) => [backend, wanted.includes(backend) ? absenceOf(backend) : LEFT_OUT]),
    );
    const required = wanted.filter(({ requiredBy }) => require && requiredBy.includes(require));
    const missing = required.filter((backend) => reasons.get(backend));
    if (missing[0] && (eachIsNeeded || missing.length === required.length)) {
      throw new CheckError(
        `TENSORCHECK_REQUIRE=${require}, but ${missing[0].name} is missing: ${reasons.get(missing[0])}`,
      );
    }
    return {
      present: backends.filter((backend) => !reasons.get(backend)),
      skipped: [...reasons].flatMap(([{ name }, reason]) => (reason ? [{ name, reason }] : [])),
    };
  };
  return () => {
    const key = JSON.stringify(['BACKENDS', 'REQUIRE', 'ADAPTER'].map((name) => process.env[`TENSORCHECK_${name}`]));
    const roll = rolls.get(key) ?? call();
    rolls.set(key, roll);
    return roll;
  };
}

/** The choice is a place in the whole list, so that a record means the same backend where others are present. */
function backendKind(places: readonly number[]): ChoiceKind<{ backend: number }> {
  return {
    random: (random) => ({ backend: random.pick(places) }),
    simplest: () => ({ backend: Math.min(...places) }),
    restore: (stored) =>
      places.map((backend) => ({ backend })).find(({ backend }) => backend === fieldsOf(stored).backend),
    complexity: ({ backend }) => [backend],
    *simplify(choice, attempt) {
      for (const backend of places) if (backend >= choice.backend || (yield* attempt({ backend }))) return;
    },
  };
}

const callers = new WeakMap<object, () => Roll>();

/** Undefined for any arbitrary but one that `devices` made. */
export function rollOf(arbitrary: object): Roll | undefined {
  return callers.get(arbitrary)?.();
}

/**
 * Backends that are present, and that `TENSORCHECK_BACKENDS` allows, for `on` or as an input. Nothing is loaded until
 * a case runs on one. They shrink toward the first.
 *
 * @param among Default: `cpu`, `webgpu` and those of TensorFlow.js, whose tensors are of three types. `tfjs-webgl`
 *   and `simulator` are among them only if `TENSORCHECK_BACKENDS` names them.
 * @example
 * ```ts
 * import * as tf from '@tensorflow/tfjs-core';
 * import { devices, given, tensors } from 'tensorcheck';
 * import { tfjs } from 'tensorcheck/tfjs';
 *
 * const on = devices([tfjs('cpu'), tfjs('wasm')]);
 *
 * it('has no negative square', given({ x: tensors() }, ({ x }) => tf.greaterEqual(tf.square(x), 0), { on }));
 * ```
 */
export function devices<B extends Backend = Backend>(among?: readonly B[]): Arbitrary<B> {
  const where = 'devices';
  if (among !== undefined && !(Array.isArray(among) && among.length > 0)) {
    throw new TypeError(`${where}: expected a list of backends, like [cpu(), webgpu()], but got ${show(among)}.`);
  }
  const backends =
    among?.map((backend, i) => checkBackend(where, `item ${i}`, backend)) ??
    BACKEND_NAMES.map((name) => backendNamed(where, name));
  for (const backend of backends) {
    const byName = { value: () => backend.name, configurable: true };
    Object.defineProperties(backend, { toString: byName, [inspect.custom]: byName });
  }
  const callRoll = rollCaller(backends, among !== undefined);
  const generator = new Gen(where, (source) => {
    const { present, skipped } = callRoll();
    if (present.length === 0) {
      throw new CheckError(
        `${where}: none is present. ${skipped.map(({ name, reason }) => `${name}: ${reason}`).join(' ')}`,
      );
    }
    const { backend } = source.choose(backendKind(present.map((one) => backends.indexOf(one))));
    return backends[backend] as B;
  });
  callers.set(generator, callRoll);
  return generator;
}
