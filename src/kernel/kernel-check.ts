// `kernelCheck`: puts a kernel's options, cases and trial together as a check.
import { Unavailable } from '../backend/backend.js';
import { type Check, defineCheck } from '../check/check.js';
import { Launches } from '../check/launches.js';
import type { Settings } from '../check/settings.js';
import type { Arbitraries } from '../core/composite.js';
import type { Buildable } from '../core/source.js';
import { Planner } from '../launch/bind/plan.js';
import { CaseBuilder } from './cases/cases.js';
import type { Case } from './cases/describe.js';
import { completeExample } from './cases/examples.js';
import type { DTypeOption, KernelCheckOptions, KernelConstants, KernelOutput } from './options.js';
import { Setup } from './setup.js';
import { checkSpec } from './spec.js';
import { KernelTrial } from './trial.js';
import { WHERE } from './user-code.js';

/**
 * A test of a WGSL compute shader, on sizes around the multiples of its workgroup's. Each case runs on the simulator,
 * which finds races, accesses out of bounds and undefined values, and then on a real driver if there is one. Results
 * are held against `reference` or given to `verify`. Failures shrink toward small sides and few non-zero cells.
 *
 * @param options Only `signature`, `wgsl` and `workgroups` are needed. `KernelCheckOptions` gives each default.
 * @example
 * ```ts
 * import { kernelCheck } from 'tensorcheck/webgpu';
 *
 * const wgsl = `
 *   @group(0) @binding(0) var<storage, read> x: array<f32>;
 *   @group(0) @binding(1) var<storage, read_write> y: array<f32>;
 *   @group(0) @binding(2) var<uniform> n: u32;
 *   @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
 *     if (id.x < n) { y[id.x] = 2.0 * x[id.x]; }
 *   }`;
 *
 * it(
 *   'doubles',
 *   kernelCheck({
 *     signature: '(n)->(n)',
 *     wgsl,
 *     workgroups: ({ n }) => Math.ceil(n / 64),
 *     reference: ([x]) => x.data.map((value) => 2 * value),
 *   }),
 * );
 * ```
 */
export function kernelCheck<
  S extends string,
  const D extends DTypeOption = 'float32',
  P extends Arbitraries = Record<never, never>,
  C extends KernelConstants = Record<never, never>,
  K extends string = never,
  const O extends readonly (KernelOutput | undefined)[] = readonly (KernelOutput | undefined)[],
>(options: KernelCheckOptions<S, D, P, C, K, O>): Check {
  const spec = checkSpec(options as unknown as KernelCheckOptions);
  const settings = options as Settings<Case>;
  const given = settings.examples;
  const examples = Array.isArray(given as unknown)
    ? given?.map((example, i) => completeExample(spec, example, i))
    : given;
  // The cases depend on the shader, which is read only once Dawn has compiled it and can say what is wrong.
  let cases: CaseBuilder;
  const generator: Buildable<Case> = { label: WHERE, build: (source) => cases.build(source) };
  return defineCheck({
    where: WHERE,
    generator,
    inputs: ['dims', ...(spec.parameters ? ['parameters'] : []), 'args'],
    settings: { ...settings, examples },
    // Not the shader, so that a saved failure is tried again on the mended one.
    identity: `${spec.signatureText} ${String(spec.reference ?? spec.verify ?? options.passes ?? options.workgroups)}`,
    timeoutMs: 15_000,
    async start(sessions, evidence) {
      const launches = await Launches.open(WHERE, sessions, spec.on, spec.allow);
      if (!launches) return undefined;
      const { launcher } = launches;
      const planner = new Planner(spec, launcher);
      try {
        const setup = await Setup.of(spec, launcher, planner);
        cases = new CaseBuilder(spec, setup.usual);
        return new KernelTrial({ spec, launcher, planner, setup, examples: examples ?? [] }, cases, launches, evidence);
      } catch (error) {
        if (!(error instanceof Unavailable)) throw error;
        for (const session of sessions.opened) sessions.setAside(session, error.message);
        return undefined;
      }
    },
  });
}
