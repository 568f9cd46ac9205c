import { GpuSession } from '../backend/webgpu/session.js';
import type { Arbitraries } from '../core/composite.js';
import { CheckError } from '../core/errors.js';
import type { Buildable } from '../core/source.js';
import { type Check, defineCheck } from '../check/check.js';
import type { Settings } from '../check/settings.js';
import { matchBindings } from './bindings.js';
import { type Case, caseBuilder } from './cases.js';
import { checkCompiles } from './compile.js';
import { completeExample } from './examples.js';
import type { KernelCheckOptions, KernelDType } from './options.js';
import { checkSpec, WHERE } from './spec.js';
import { KernelTrial } from './trial.js';
import { reflect } from './wgsl/reflect.js';

/**
 * A test that runs a WGSL compute shader against a reference, on sizes around the multiples of its workgroup's, with
 * poisoned outputs and guard cells. Failures shrink toward small sides and few non-zero cells.
 */
export function kernelCheck<
  S extends string,
  D extends KernelDType = 'float32',
  P extends Arbitraries = Record<never, never>,
  C extends Readonly<Record<string, number | boolean>> = Record<never, never>,
  K extends string = never,
>(options: KernelCheckOptions<S, D, P, C, K>): Check {
  const spec = checkSpec(options as unknown as KernelCheckOptions);
  const settings = options as Settings<Case>;
  const { examples } = settings;
  // The cases depend on the shader, which is read only once the device has compiled it and can say what is wrong.
  let build: Buildable<Case>['build'];
  const generator: Buildable<Case> = { label: WHERE, build: (source) => build(source) };
  return defineCheck({
    where: WHERE,
    generator,
    inputs: ['dims', ...(spec.parameters ? ['parameters'] : []), 'args'],
    settings: {
      ...settings,
      examples: Array.isArray(examples as unknown)
        ? examples!.map((example, i) => completeExample(spec, example, i))
        : examples,
    },
    // Not the shader, so that a saved failure is tried again on the mended one.
    identity: `${spec.signatureText} ${String(spec.reference)}`,
    listing: spec.code,
    timeoutMs: 15_000,
    async start(sessions, evidence) {
      const session = await sessions.open(spec.on);
      if (!session) return undefined;
      if (!(session instanceof GpuSession))
        throw new CheckError(`${WHERE}: on must be webgpu(), but is ${spec.on.name}.`);
      await checkCompiles(session.gpu, spec.code);
      const shader = await reflect(spec.code);
      const bindings = matchBindings(spec, shader);
      build = caseBuilder(spec, shader, bindings);
      return new KernelTrial(spec, shader, bindings, generator, session, evidence);
    },
  });
}
