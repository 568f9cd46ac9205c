import { type Backend, checkBackend, type Placed } from '../backend/backend.js';
import { type Arbitraries, recordOf, type ValuesOf } from '../core/composite.js';
import { checkFunction, checkOptions } from '../core/options.js';
import type { HostTensor } from '../tensor/host-tensor.js';
import { copyTensors, mapTensors } from '../tensor/traverse.js';
import { awaitingAssertions } from './assert-close.js';
import { type Check, defineCheck } from './check.js';
import { SETTINGS, type Settings } from './settings.js';

export interface GivenSettings<Inputs, T> extends Settings<Inputs> {
  /** Where the tensors are made. Default: on the host. */
  readonly on?: Backend<T>;
}

/**
 * A test that runs `body` on many generated inputs, and shrinks the first on which it fails. The body fails by
 * throwing, rejecting or returning false.
 */
export function given<A extends Arbitraries, T = HostTensor>(
  inputs: A,
  body: (values: Placed<ValuesOf<A>, T>) => unknown,
  settings: GivenSettings<NoInfer<ValuesOf<A>>, T> = {},
): Check {
  const where = 'given';
  const generator = recordOf(`${where}: inputs`, inputs);
  checkFunction(where, 'the body', body);
  checkOptions(where, settings, [...SETTINGS, 'on']);
  const on = settings.on === undefined ? undefined : checkBackend(where, 'on', settings.on);
  const call = (values: unknown) => awaitingAssertions(() => body(values as Placed<ValuesOf<A>, T>));
  return defineCheck({
    where,
    generator,
    inputs: Object.keys(inputs),
    settings,
    identity: String(body),
    async start(sessions) {
      // An example is the user's own object, and is shown again if it fails.
      if (!on) return { test: (values) => call(settings.examples ? copyTensors(values) : values) };
      const session = await sessions.open(on);
      return session && { test: (values) => session.run((place) => call(mapTensors(values, place))) };
    },
  });
}
